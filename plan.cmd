@echo off
rem For Windows: double-click to open the app in the browser. Or drop a workbook on this file, to plan it and see its report.
setlocal
pushd "%~dp0"
set PYTHON=py
%PYTHON% --version 2>nul
if errorlevel 1 set PYTHON=python
if "%~1"=="" %PYTHON% bootstrap.py app
if not "%~1"=="" %PYTHON% bootstrap.py plan %* --open
if errorlevel 9009 echo Install Python 3.13 from python.org. / Instale Python 3.13 desde python.org.
popd
pause
