//! Each kind of report, made from plain data with no program running.
