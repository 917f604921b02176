"""Tables of profiles: a column of times, and one of factors for each profile."""

from gridreconf.formats.profiles.columns import ProfileQuestion, ProfileUnit, UnstatedUnitError
from gridreconf.formats.profiles.reader import (
    ProfileReading,
    read_profiles,
    typical_profiles,
    with_profile_table,
)
from gridreconf.formats.profiles.table import ProfileTable

__all__ = [
    "ProfileQuestion",
    "ProfileReading",
    "ProfileTable",
    "ProfileUnit",
    "UnstatedUnitError",
    "read_profiles",
    "typical_profiles",
    "with_profile_table",
]
