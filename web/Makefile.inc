web_files =
