"""Read life data and repair logs from files as people really save them.

A file passes once through three stages::

    bytes to a table      tables/                    typed cells; nothing of reliability
    table to a layout     life_layout, log_layout    the role of every column, and why
    layout to data        life_data, log_data        the rows, checked and converted

In the second stage, headings settle what they can (vocabulary, life_ages, tallies, codes). Every
column that is left is judged by its values (leftovers, log_leftovers, readings). A doubt about a
table that could be read without it is a warning, unless a heading bears the doubt out.
"""
