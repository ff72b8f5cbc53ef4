"""An Excel workbook -> a filing, with the proof that the two agree and an audit of the workbook."""
