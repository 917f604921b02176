"""Tables of profiles: a column of times, and one of factors for each profile."""

from gridreconf.formats.profiles.columns import ProfileUnit, UnstatedUnitError
from gridreconf.formats.profiles.reader import ProfileReading, read_profiles, typical_profiles

__all__ = ["ProfileReading", "ProfileUnit", "UnstatedUnitError", "read_profiles", "typical_profiles"]
