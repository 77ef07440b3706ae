from gaitvid.formats.tables.writer import *  # noqa: F403
