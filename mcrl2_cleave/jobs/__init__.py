"""The jobs behind the commands and the Python API: files in, files and a report out."""
