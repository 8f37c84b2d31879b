"""Reading positions from a table: a spreadsheet, a trajectory file, or the export of a tracker."""
