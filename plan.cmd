@echo off
rem For Windows: double-click to plan the Chile case, or drop a workbook on this file. The report then opens.
setlocal
set PYTHON=python
where py >nul 2>nul && set PYTHON=py
pushd "%~dp0"
%PYTHON% -c "" >nul 2>nul || goto no_python
%PYTHON% bootstrap.py plan %* --open
goto end
:no_python
echo Install Python 3.13 from python.org. / Instale Python 3.13 desde python.org.
:end
popd
pause
