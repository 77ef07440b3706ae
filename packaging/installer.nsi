; Compiled by build.py, which defines TREE, VERSION, OUT, SIZE_KB and perhaps QUICK.

; A 64-bit installer where NSIS has the stubs for one: 64-bit Wine runs no other.
!if /FileExists "${NSISDIR}/Stubs/lzma_solid-amd64-unicode"
  Target amd64-unicode
!else
  Unicode true
!endif
!ifdef QUICK
  SetCompress off
!else
  SetCompressor /SOLID lzma
!endif

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh
!include x64.nsh

!define KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\gaitvid"
; The only folder that is ever deleted with its content. Nothing of the user's has this name.
!define RUNTIME "$INSTDIR\gaitvid-runtime"

Name "gaitvid"
Caption "gaitvid ${VERSION}"
BrandingText "gaitvid ${VERSION}"
OutFile "${OUT}"
RequestExecutionLevel user
ManifestDPIAware true
InstallDir "$LOCALAPPDATA\Programs\gaitvid"
InstallDirRegKey HKCU "${KEY}" InstallLocation

!define MUI_ICON "${TREE}/gaitvid-runtime/gaitvid.ico"
!define MUI_UNICON "${MUI_ICON}"
!define MUI_WELCOMEPAGE_TEXT "gaitvid measures gait from side-view video. It is a research aid, not a medical \
  device.$\n$\nIt is installed for you alone, and needs neither administrator rights nor the internet. If an older \
  version is installed, your preferences and studies are kept."
!define MUI_FINISHPAGE_RUN "$INSTDIR\bin\gaitvid-window.exe"
!define MUI_FINISHPAGE_SHOWREADME "$INSTDIR\NOTICES.txt"
!define MUI_FINISHPAGE_SHOWREADME_TEXT "Read the licences"
!define MUI_FINISHPAGE_SHOWREADME_NOTCHECKED
!define MUI_UNCONFIRMPAGE_TEXT_TOP "gaitvid will be removed. Your studies, results and preferences stay."
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro Fail message
  MessageBox MB_OK|MB_ICONSTOP "${message}" /SD IDOK
  SetErrorLevel 2
  Abort "${message}"
!macroend

; A program that is running cannot be opened for writing.
!macro RequireClosed program
  ${DoWhile} ${FileExists} "${RUNTIME}\${program}"
    ClearErrors
    FileOpen $0 "${RUNTIME}\${program}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_RETRYCANCEL "gaitvid is running. Close it, then choose Retry." /SD IDCANCEL IDRETRY`
      SetErrorLevel 2
      Abort "gaitvid is running, so nothing was changed."
    ${EndIf}
  ${Loop}
!macroend

!macro ChangePath action
  nsExec::ExecToLog '"${RUNTIME}\python.exe" "${RUNTIME}\user_path.py" ${action} "$INSTDIR\bin"'
  Pop $0
  SendMessage ${HWND_BROADCAST} ${WM_SETTINGCHANGE} 0 "STR:Environment" /TIMEOUT=2000
!macroend

Function .onInit
  ${IfNot} ${RunningX64}
  ${OrIfNot} ${AtLeastWin10}
    !insertmacro Fail "gaitvid needs 64-bit Windows 10 or later."
  ${EndIf}
FunctionEnd

Section
  StrLen $0 $INSTDIR
  ${If} $0 > 100
    !insertmacro Fail "The path of this folder is too long for Windows. Choose one of at most 100 characters."
  ${EndIf}
  !insertmacro RequireClosed python.exe
  !insertmacro RequireClosed pythonw.exe
  ; Files of an older version must not mix with the new ones.
  RMDir /r "${RUNTIME}"
  SetOutPath $INSTDIR
  ClearErrors
  File /r "${TREE}/*"
  ${If} ${Errors}
    !insertmacro Fail "Some files could not be written. Check that the disk has room and that you may write to $INSTDIR."
  ${EndIf}
  WriteUninstaller "$INSTDIR\uninstall.exe"
  WriteRegStr HKCU "${KEY}" DisplayName "gaitvid"
  WriteRegStr HKCU "${KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${KEY}" DisplayIcon "${RUNTIME}\gaitvid.ico"
  WriteRegStr HKCU "${KEY}" InstallLocation $INSTDIR
  WriteRegStr HKCU "${KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${KEY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${KEY}" EstimatedSize ${SIZE_KB}
  WriteRegDWORD HKCU "${KEY}" NoModify 1
  WriteRegDWORD HKCU "${KEY}" NoRepair 1

  ; A shortcut starts in the current output folder.
  SetOutPath $DOCUMENTS
  CreateShortcut "$SMPROGRAMS\gaitvid.lnk" "$INSTDIR\bin\gaitvid-window.exe" "" "${RUNTIME}\gaitvid.ico"
  !insertmacro ChangePath add

  ; This also compiles the libraries' bytecode, which would otherwise delay the first start.
  DetailPrint "Checking the installation. This takes a minute."
  nsExec::ExecToLog '"$INSTDIR\bin\gaitvid.exe" doctor'
  Pop $0
  ${If} $0 != 0
    SetDetailsView show
    !insertmacro Fail "gaitvid is installed, but its check found a problem. The details name it, with the remedy."
  ${EndIf}
SectionEnd

Section Uninstall
  !insertmacro RequireClosed python.exe
  !insertmacro RequireClosed pythonw.exe
  !insertmacro ChangePath remove
  Delete "$SMPROGRAMS\gaitvid.lnk"
  RMDir /r "${RUNTIME}"
  Delete "$INSTDIR\bin\gaitvid.exe"
  Delete "$INSTDIR\bin\gaitvid-window.exe"
  Delete "$INSTDIR\NOTICES.txt"
  Delete "$INSTDIR\uninstall.exe"
  ; These go only if they are empty.
  RMDir "$INSTDIR\bin"
  RMDir $INSTDIR
  DeleteRegKey HKCU "${KEY}"
SectionEnd
