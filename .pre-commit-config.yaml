# The quick part of .ci/run, with the project's own versions of the tools.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: uv run ruff check --fix --force-exclude
        language: system
        types: [python]
        require_serial: true
      - id: ruff-format
        name: ruff format
        entry: uv run ruff format --force-exclude
        language: system
        types: [python]
        require_serial: true
      - id: lint-imports
        name: import rules
        entry: uv run lint-imports
        language: system
        types: [python]
        pass_filenames: false
      - id: mypy
        name: mypy
        entry: uv run mypy
        language: system
        files: ^(gaitvid|ui)/.*\.py$
        pass_filenames: false
      - id: no-recordings
        name: no recordings of people
        entry: Recordings stay out of the repository. Only simulated videos belong in sample_videos.
        language: fail
        files: (?i)\.(mp4|mov|m4v|avi|mkv|webm|mts|wmv|c3d)$
        exclude: ^sample_videos/simulated-
