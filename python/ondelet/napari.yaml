name: ondelet
display_name: Ondelet
categories: [IO]
contributions:
  commands:
    - id: ondelet.get_reader
      title: Open an Ondelet file
      python_name: ondelet._napari:get_reader
  readers:
    - command: ondelet.get_reader
      filename_patterns: ["*.ond"]
      accepts_directories: false
