name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: .ci/run

  desktop:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, macos-15-intel]
        python: ["3.11", "3.12"]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install uv
      - run: uv run gaitvid doctor
      - run: uv run gaitvid demo --out build/demo --no-window
      - run: uv run python .ci/check_demo.py build/demo
      - run: uv run pytest -n 2

  installer:
    runs-on: ubuntu-24.04
    env:
      EMBEDDED: 3.11.9
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: sudo apt-get update && sudo apt-get install -y nsis
      - uses: mamba-org/setup-micromamba@v2
      - run: curl --fail --output python.zip "https://www.python.org/ftp/python/$EMBEDDED/python-$EMBEDDED-embed-amd64.zip"
      - run: python -m pip install uv
      - run: uv run packaging/build.py python.zip
      - uses: actions/upload-artifact@v4
        with:
          name: windows-installer
          path: dist/*.exe
          compression-level: 0
          if-no-files-found: error

  install-on-windows:
    needs: installer
    runs-on: windows-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          name: windows-installer
      - name: Install
        run: exit (Start-Process (Get-Item gaitvid-*.exe).FullName /S -Wait -PassThru).ExitCode
      - name: Run the demo
        run: '& "$env:LOCALAPPDATA\Programs\gaitvid\bin\gaitvid.exe" demo --out demo --no-window'
      - run: python .ci/check_demo.py demo
