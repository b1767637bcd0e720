//! HTML, CSV and terminal reports of corpora and evaluations.
