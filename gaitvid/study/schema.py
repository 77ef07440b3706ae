"""The study's tables, as the steps that lead from one format to the next.

A released step never changes. A new format appends a step, and older studies catch up when opened.
"""

APPLICATION_ID = 0x47616974  # "Gait"

_FORMAT_1 = (
    "CREATE TABLE properties (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
    # AUTOINCREMENT: a window or a batch may still hold the id of a deleted row, so ids are never reused.
    """CREATE TABLE participants (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        code TEXT NOT NULL,
        folded_code TEXT NOT NULL UNIQUE,
        age REAL, sex TEXT, height_m REAL)""",
    # A visit without a participant holds one recording whose person is not known yet.
    """CREATE TABLE visits (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        participant_id INTEGER REFERENCES participants ON DELETE CASCADE,
        name TEXT NOT NULL,
        date TEXT, "group" TEXT, stage REAL, updrs REAL, medication TEXT, age REAL, height_m REAL,
        failure TEXT, failure_basis TEXT,
        UNIQUE (participant_id, name))""",
    "CREATE TABLE label_names (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE)",
    """CREATE TABLE labels (
        visit_id INTEGER NOT NULL REFERENCES visits ON DELETE CASCADE,
        name TEXT NOT NULL REFERENCES label_names (name) ON DELETE CASCADE,
        value NOT NULL,
        PRIMARY KEY (visit_id, name))""",
    # The files that a participant sheet names for a visit, whether or not they have been added yet.
    """CREATE TABLE listed_files (
        name TEXT PRIMARY KEY,
        visit_id INTEGER NOT NULL REFERENCES visits ON DELETE CASCADE)""",
    "CREATE TABLE imported_sheets (path BLOB PRIMARY KEY)",
    "CREATE INDEX listed_files_by_visit ON listed_files (visit_id)",
    """CREATE TABLE recordings (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        visit_id INTEGER NOT NULL REFERENCES visits,
        name TEXT NOT NULL,
        sha256 TEXT NOT NULL,
        size_bytes INTEGER, path TEXT, relative_path TEXT,
        found_as TEXT NOT NULL DEFAULT '',
        video TEXT NOT NULL DEFAULT '{}',
        included INTEGER NOT NULL DEFAULT 1,
        is_video INTEGER NOT NULL DEFAULT 0,
        simulated INTEGER NOT NULL DEFAULT 0,
        landmarks TEXT, landmarks_key TEXT,
        failure TEXT, failure_key TEXT,
        quality TEXT, remark TEXT)""",
    "CREATE INDEX recordings_by_visit ON recordings (visit_id)",
    "CREATE INDEX recordings_by_content ON recordings (sha256)",
    """CREATE TABLE edits (
        recording_id INTEGER PRIMARY KEY REFERENCES recordings ON DELETE CASCADE,
        fingerprint TEXT NOT NULL,
        person_chosen_in TEXT,
        content TEXT NOT NULL)""",
    "CREATE TABLE feature_lists (id INTEGER PRIMARY KEY, names TEXT NOT NULL UNIQUE)",
    # `numbers` is little-endian float64 in the order of the feature list; `details` is deflated JSON.
    """CREATE TABLE results (
        visit_id INTEGER PRIMARY KEY REFERENCES visits ON DELETE CASCADE,
        basis TEXT NOT NULL,
        quality TEXT NOT NULL,
        feature_list INTEGER NOT NULL REFERENCES feature_lists,
        numbers BLOB NOT NULL,
        details BLOB NOT NULL,
        spectra BLOB NOT NULL)""",
)

MIGRATIONS: tuple[tuple[str, ...], ...] = (_FORMAT_1,)
"""The statements of step n turn a study of format n - 1 into one of format n."""
