@echo off
rem Let gridreconf, where it stands, open .gridreconf files for this user.
set "program=%~dp0gridreconf-window.exe"
set "classes=HKCU\Software\Classes"
reg add "%classes%\.gridreconf" /ve /d gridreconf.scenario /f
reg add "%classes%\gridreconf.scenario" /ve /d "gridreconf scenario" /f
reg add "%classes%\gridreconf.scenario\DefaultIcon" /ve /d "%program%,0" /f
reg add "%classes%\gridreconf.scenario\shell\open\command" /ve /d "\"%program%\" \"%%1\"" /f
