"""Tables in delimited text, xlsx and Parquet, for links, attributes and membership logs."""
