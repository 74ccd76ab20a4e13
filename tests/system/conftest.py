import os

os.environ.setdefault("VISSYS_GL_DEBUG", "1")
