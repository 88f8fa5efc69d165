"""Wraps the Python drivers. The package comment describes the commands."""
import sys

host, port, user, password, database, variant = sys.argv[1:]
ODBC = f"DRIVER=FreeTDS;SERVER={host};PORT={port};UID={user};PWD={password};DATABASE={database};ClientCharset=UTF-8;"


def show(row):
    print("row " + "|".join("NULL" if cell is None else str(cell) for cell in row))


class Driver:
    """A DB-API connection, in autocommit mode outside a transaction."""

    placeholder = "%s"

    def run(self, sql, *parameters):
        cursor = self.connection.cursor()
        if parameters:
            cursor.execute(sql.replace("?", self.placeholder), parameters)
        else:
            cursor.execute(sql)
        while True:
            if cursor.description:
                for row in cursor.fetchall():
                    show(row)
            if not cursor.nextset():
                return cursor.close()

    def cancel(self, sql):
        cursor = self.connection.cursor()
        cursor.execute(sql)
        show(cursor.fetchone())
        self.stop(cursor)

    def stop(self, cursor):
        cursor.cancel()

    def autocommit(self, on):
        self.connection.autocommit = on

    def begin(self):
        self.autocommit(False)

    def commit(self):
        self.connection.commit()
        self.autocommit(True)

    def rollback(self):
        self.connection.rollback()
        self.autocommit(True)


class Pytds(Driver):
    def __init__(self):
        import pytds
        self.connection = pytds.connect(host, database, user, password, port=int(port), autocommit=True, use_mars="mars" in variant)
        assert self.connection.mars_enabled == ("mars" in variant)


class Pymssql(Driver):
    def __init__(self):
        import pymssql
        self.connection = pymssql.connect(host, user, password, database, port=port)
        self.autocommit(True)

    def autocommit(self, on):
        self.connection.autocommit(on)

    def stop(self, cursor):
        self.connection._conn.cancel()


class Pyodbc(Driver):
    placeholder = "?"

    def __init__(self):
        import pyodbc
        self.connection = pyodbc.connect(ODBC + ("MARS_Connection=Yes;Encryption=require;" if "mars" in variant else ""))
        self.commit()

    def stop(self, cursor):
        cursor.cancel()
        cursor.close()


class Pandas:
    """pandas over SQLAlchemy, as in a notebook."""

    def __init__(self):
        import pandas
        import sqlalchemy
        from sqlalchemy.engine import URL
        self.pandas = pandas
        if "pymssql" in variant:
            url, self.placeholder = URL.create("mssql+pymssql", user, password, host, int(port), database), "%s"
        else:
            url, self.placeholder = URL.create("mssql+pyodbc", query={"odbc_connect": ODBC}), "?"
        self.connection = sqlalchemy.create_engine(url).connect()

    def run(self, sql, *parameters):
        if sql.count("SELECT PhotoZSQL.Config") > 1:  # a DataFrame holds one result
            raw = Driver()
            raw.connection = self.connection.connection
            raw.run(sql)
        elif sql.startswith(("SELECT", "DECLARE")):
            frame = self.pandas.read_sql_query(sql.replace("?", self.placeholder), self.connection, params=parameters or None)
            for row in frame.itertuples(index=False):
                show(row)
        else:
            self.connection.exec_driver_sql(sql)

    def frames(self, table):
        """Writes a DataFrame as a table, and reads it back by reflection."""
        frame = self.pandas.DataFrame({"id": [1, 2], "z": [0.5, None], "name": ["a", "b"]})
        for _ in range(2):
            frame.to_sql(table, self.connection, index=False, if_exists="replace")
        for row in self.pandas.read_sql_table(table, self.connection).sort_values("id").itertuples(index=False):
            show(row)

    def cancel(self, sql):
        result = self.connection.exec_driver_sql(sql)
        show(result.fetchone())
        if "pymssql" in variant:
            self.connection.connection._conn.cancel()
        result.close()

    def begin(self):
        self.transaction = self.connection.begin()

    def commit(self):
        self.transaction.commit()

    def rollback(self):
        self.transaction.rollback()


def interleave(driver, sql):
    """Runs a query on a second cursor while the first is half read."""
    outer = driver.connection.cursor()
    outer.execute(sql)
    count = len(outer.fetchmany(10))
    driver.run("SELECT 42")
    show([count + len(outer.fetchall())])


def text(encoded):
    return bytes.fromhex(encoded).decode()


def main():
    driver = {"pytds": Pytds, "pymssql": Pymssql, "pyodbc": Pyodbc, "pandas": Pandas}[variant.split("+")[0]]()
    for line in sys.stdin:
        command, *words = line.split()
        try:
            if command == "bind":
                driver.run(text(words[0]), int(words[1]), text(words[2]))
            elif command == "interleave":
                interleave(driver, text(words[0]))
            else:
                getattr(driver, command)(*map(text, words))
        except Exception as error:
            print("error " + " ".join(repr(error).split()))
        print("end", flush=True)


main()
