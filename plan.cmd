@echo off
rem For Windows: double-click to plan the Chile case, or drop a workbook on this file. The report then opens.
setlocal
pushd "%~dp0"
set PYTHON=py
%PYTHON% --version 2>nul
if errorlevel 1 set PYTHON=python
%PYTHON% bootstrap.py plan %* --open
if errorlevel 9009 echo Install Python 3.13 from python.org. / Instale Python 3.13 desde python.org.
popd
pause
