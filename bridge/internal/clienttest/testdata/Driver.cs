using System;
using System.Data;
using System.Data.SqlClient;
using System.Globalization;
using System.Linq;
using System.Text;

/// <summary>Wraps .NET's SqlClient. The package comment describes the commands, and dotnet_test.go those that only this client has.</summary>
class Driver {
    readonly SqlConnection connection;
    SqlTransaction transaction;

    Driver(SqlConnection connection) { this.connection = connection; }

    static void Main(string[] args) {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        bool mars = args[5] == "mars";
        var settings = new SqlConnectionStringBuilder {
            DataSource = "tcp:" + args[0] + "," + args[1], UserID = args[2], Password = args[3], InitialCatalog = args[4],
            MaxPoolSize = 1, ConnectTimeout = 120, MultipleActiveResultSets = mars, Encrypt = mars, TrustServerCertificate = true,
        };
        using (var connection = new SqlConnection(settings.ConnectionString)) {
            connection.Open();
            var driver = new Driver(connection);
            for (string line; (line = Console.ReadLine()) != null; Console.WriteLine("end")) {
                try {
                    driver.Obey(line.Split(' '));
                } catch (Exception error) when (error is SqlException || error is InvalidOperationException) {
                    Console.WriteLine("error " + error.Message.Replace('\n', ' '));
                }
            }
        }
    }

    void Obey(string[] words) {
        string text = words.Length > 1 ? Decode(words[1]) : "";
        switch (words[0]) {
            case "run": ShowAll(Command(text)); break;
            case "bind": Bind(text, int.Parse(words[2]), Decode(words[3])); break;
            case "cancel": Cancel(text); break;
            case "begin": transaction = connection.BeginTransaction(); break;
            case "commit": transaction.Commit(); transaction = null; break;
            case "rollback": transaction.Rollback(); transaction = null; break;
            case "interleave": Interleave(text); break;
            case "reopen": Reopen(); break;
            case "parameters": Parameters(text); break;
            case "prepare": Prepare(text); break;
            case "call": Call(text); break;
            case "keyinfo": ShowAll(Command(text), CommandBehavior.KeyInfo); break;
            case "schema": Schema(text); break;
            case "copy": Copy(text); break;
            default: throw new ArgumentException(words[0]);
        }
    }

    SqlCommand Command(string sql) => new SqlCommand(sql, connection, transaction) { CommandTimeout = 0 };

    void Bind(string sql, int number, string word) {
        string[] parts = sql.Split('?');
        var command = Command(parts[0] + "@p1" + parts[1] + "@p2" + parts[2]);
        command.Parameters.AddWithValue("@p1", number);
        command.Parameters.AddWithValue("@p2", word);
        ShowAll(command);
    }

    void Cancel(string sql) {
        var command = Command(sql);
        try {
            using (var rows = command.ExecuteReader()) {
                rows.Read();
                Show(rows);
                command.Cancel();
                while (rows.Read()) {}
            }
            Console.WriteLine("error not cancelled");
        } catch (SqlException error) when (error.Number == 0) { // the driver's own report of the cancel
        }
    }

    void Interleave(string sql) {
        using (var rows = Command(sql).ExecuteReader()) {
            int count = rows.Read() ? 1 : 0;
            ShowAll(Command("SELECT 42"));
            while (rows.Read()) count++;
            Console.WriteLine("row " + count);
        }
    }

    void Reopen() {
        Guid before = connection.ClientConnectionId;
        transaction = null;
        connection.Close();
        connection.Open();
        Console.WriteLine(connection.ClientConnectionId == before ? "row reused" : "row new");
    }

    // Parameters binds a value of each type as @in, and shows it if it comes back the same in a result and in @out.
    void Parameters(string sql) {
        var moment = new DateTime(2017, 3, 6, 12, 34, 56);
        var cases = new (SqlDbType type, object value)[] {
            (SqlDbType.Bit, true), (SqlDbType.TinyInt, (byte)255), (SqlDbType.SmallInt, (short)-7), (SqlDbType.Int, DBNull.Value),
            (SqlDbType.BigInt, 1237645879551066263L), (SqlDbType.Real, 17.1f), (SqlDbType.Float, 185.00000000000003),
            (SqlDbType.Decimal, 18446744073709551615.25m), (SqlDbType.Money, 1234.5678m),
            (SqlDbType.VarChar, "Budav\u00e1ri"), (SqlDbType.NVarChar, new string('\u03bb', 5000)),
            (SqlDbType.VarBinary, Enumerable.Range(0, 9000).Select(i => (byte)i).ToArray()),
            (SqlDbType.UniqueIdentifier, new Guid("01020304-0506-0708-090a-0b0c0d0e0f10")),
            (SqlDbType.Date, moment.Date), (SqlDbType.Time, moment.TimeOfDay), (SqlDbType.DateTime, moment.AddMilliseconds(500)),
            (SqlDbType.DateTime2, moment.AddTicks(1234560)), (SqlDbType.DateTimeOffset, new DateTimeOffset(moment, TimeSpan.Zero)),
        };
        foreach (var c in cases) {
            var command = Command(sql);
            var input = command.Parameters.Add("@in", c.type);
            var output = command.Parameters.Add("@out", c.type, -1);
            input.Value = c.value;
            output.Direction = ParameterDirection.Output;
            if (c.type == SqlDbType.Decimal) {
                output.Precision = 30;
                output.Scale = 2;
            }
            object result = command.ExecuteScalar();
            bool same = Same(result, c.value) && Same(output.Value, c.value);
            Console.WriteLine(same ? $"row {c.type}" : $"error {c.type} came back as {result} and {output.Value}");
        }
    }

    static bool Same(object a, object b) => System.Collections.StructuralComparisons.StructuralEqualityComparer.Equals(a, b);

    void Prepare(string sql) {
        using (var command = Command(sql)) {
            var number = command.Parameters.Add("@n", SqlDbType.Int);
            command.Prepare();
            for (int n = 1; n <= 3; n++) {
                number.Value = n;
                ShowAll(command);
            }
        }
    }

    // Call takes "PROCEDURE @NAME=FLOAT ...", and shows the return value.
    void Call(string text) {
        string[] words = text.Split(' ');
        var command = Command(words[0]);
        command.CommandType = CommandType.StoredProcedure;
        foreach (string[] argument in words.Skip(1).Select(word => word.Split('='))) {
            command.Parameters.AddWithValue(argument[0], double.Parse(argument[1]));
        }
        var returned = command.Parameters.Add("@returned", SqlDbType.Int);
        returned.Direction = ParameterDirection.ReturnValue;
        command.ExecuteNonQuery();
        Console.WriteLine("row " + returned.Value);
    }

    void Schema(string sql) {
        var table = new DataTable();
        new SqlDataAdapter(Command(sql)).FillSchema(table, SchemaType.Source);
        foreach (DataColumn column in table.Columns) Console.WriteLine($"row {column.ColumnName}|{column.DataType.Name}");
    }

    // Copy takes "TABLE OPTIONS COUNT", and loads rows of (id, mag, name) in batches. The IDs start at 101, and the second row has NULLs.
    void Copy(string text) {
        string[] words = text.Split(' ');
        var rows = new DataTable();
        rows.Columns.Add("id", typeof(long));
        rows.Columns.Add("mag", typeof(float));
        rows.Columns.Add("name", typeof(string));
        for (int i = 0; i < int.Parse(words[2]); i++) {
            if (i == 1) rows.Rows.Add(101 + i, DBNull.Value, DBNull.Value);
            else rows.Rows.Add(101 + i, 17.5f + i, "\u2605" + i);
        }
        var options = (SqlBulkCopyOptions)Enum.Parse(typeof(SqlBulkCopyOptions), words[1]);
        using (var copy = new SqlBulkCopy(connection, options, transaction) { DestinationTableName = words[0], BatchSize = 1000, BulkCopyTimeout = 0 }) {
            copy.WriteToServer(rows);
        }
    }

    static void ShowAll(SqlCommand command, CommandBehavior behavior = CommandBehavior.Default) {
        using (var rows = command.ExecuteReader(behavior)) {
            do {
                while (rows.Read()) Show(rows);
            } while (rows.NextResult());
        }
    }

    static void Show(SqlDataReader rows) {
        Console.WriteLine("row " + string.Join("|", Enumerable.Range(0, rows.VisibleFieldCount).Select(i => Format(rows[i]))));
    }

    static string Format(object value) {
        if (value is DBNull) return "NULL";
        return value is double ? ((double)value).ToString("R") : value.ToString();
    }

    static string Decode(string hex) {
        return Encoding.UTF8.GetString(Enumerable.Range(0, hex.Length / 2).Select(i => Convert.ToByte(hex.Substring(2 * i, 2), 16)).ToArray());
    }
}
