<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-gridreconf">
    <comment>gridreconf scenario</comment>
    <sub-class-of type="application/json"/>
    <icon name="gridreconf"/>
    <glob pattern="*.gridreconf"/>
  </mime-type>
</mime-info>
