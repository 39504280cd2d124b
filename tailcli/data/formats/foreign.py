"""Formats that tailcli does not read, told by their first bytes so that it can say what to do."""

import re

from ...messages import InputError

_IN_R = 'in R, write.csv(x, "losses.csv", row.names = FALSE)'
_FORMATS = {
    rb"RD[ABX][23]\n": ("an R workspace", f"load it and, {_IN_R}"),
    rb"X\n\x00\x00\x00[\x02\x03]|A\n[23]\n\d{6}\n": (
        "an R object (rds)",
        f"readRDS it and, {_IN_R}",
    ),
    rb"\x00{12}\xc2\xea\x81\x60": ("a SAS data set", "in SAS, use PROC EXPORT with DBMS=CSV"),
    rb"HEADER RECORD\*{7}LIB": ("a SAS transport file", "in SAS, use PROC EXPORT with DBMS=CSV"),
    rb"\$FL[23]": ("an SPSS file", "in SPSS, use SAVE TRANSLATE with /TYPE=CSV /FIELDNAMES"),
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00": (
        "a Stata file",
        "in Stata, use export delimited",
    ),
    rb"CDF[\x01\x02\x05]|\x89HDF\r\n": (
        "a NetCDF or HDF5 file",
        "in Python, use xarray.open_dataset(path).to_dataframe().to_csv(...)",
    ),
    rb"MATLAB \d\.\d MAT": ("a MATLAB file", "in MATLAB, use writetable"),
    rb"ARROW1|FEA1": ("a Feather file", "in Python, use pandas.read_feather(path).to_parquet(...)"),
    rb"\x93NUMPY": ("a NumPy array", "in Python, use numpy.savetxt, or pass it to import tailcli"),
    rb"SQLite format 3": ("an SQLite database", "use sqlite3 -header -csv with a query"),
}


def refuse_foreign(path: str, head: bytes) -> None:
    for start, (name, how) in _FORMATS.items():
        if re.match(start, head):
            raise InputError(
                f"{path} is {name}, which is not read. Export it as CSV or Parquet: {how}."
            )
