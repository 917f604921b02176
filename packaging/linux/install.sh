#!/bin/sh
# Add gridreconf, where it stands, to this user's menu, and let it open .gridreconf files.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$data/applications" "$data/mime/packages" "$data/icons/hicolor/scalable/apps"
{
    grep -v '^Exec=' "$here/gridreconf.desktop"
    printf 'Exec="%s/gridreconf" %%f\n' "$here"
} >"$data/applications/gridreconf.desktop"
cp "$here/gridreconf-mime.xml" "$data/mime/packages/gridreconf.xml"
cp "$here/gridreconf.svg" "$data/icons/hicolor/scalable/apps/"
if command -v update-mime-database >/dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database >/dev/null; then update-desktop-database "$data/applications"; fi
echo "gridreconf is in the applications menu."
