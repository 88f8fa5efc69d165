import java.nio.charset.StandardCharsets;
import java.sql.*;
import java.util.*;

/** Wraps jTDS. The package comment describes the commands. */
public class Driver {
    public static void main(String[] args) throws Exception {
        Class.forName("net.sourceforge.jtds.jdbc.Driver");
        String url = "jdbc:jtds:sqlserver://" + args[0] + ":" + args[1] + "/" + args[4];
        try (Connection connection = DriverManager.getConnection(url, args[2], args[3]); Scanner in = new Scanner(System.in)) {
            while (in.hasNextLine()) {
                try {
                    obey(connection, in.nextLine().split(" "));
                } catch (SQLException error) {
                    System.out.println("error " + error.getMessage());
                }
                System.out.println("end");
            }
        }
    }

    static void obey(Connection connection, String[] words) throws SQLException {
        switch (words[0]) {
            case "run" -> {
                try (Statement statement = connection.createStatement()) {
                    showAll(statement, statement.execute(text(words[1])));
                }
            }
            case "bind" -> {
                try (PreparedStatement statement = connection.prepareStatement(text(words[1]))) {
                    statement.setInt(1, Integer.parseInt(words[2]));
                    statement.setString(2, text(words[3]));
                    showAll(statement, statement.execute());
                }
            }
            case "cancel" -> cancel(connection, text(words[1]));
            case "begin" -> connection.setAutoCommit(false);
            case "commit" -> {
                connection.commit();
                connection.setAutoCommit(true);
            }
            case "rollback" -> {
                connection.rollback();
                connection.setAutoCommit(true);
            }
            default -> throw new IllegalArgumentException(words[0]);
        }
    }

    static void cancel(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            ResultSet rows = statement.executeQuery(sql);
            rows.next();
            show(rows);
            statement.cancel();
            while (rows.next()) {}
            System.out.println("error not cancelled");
        } catch (SQLException error) {
            if (!"HY008".equals(error.getSQLState())) throw error;
        }
    }

    static void showAll(Statement statement, boolean hasRows) throws SQLException {
        for (; hasRows || statement.getUpdateCount() != -1; hasRows = statement.getMoreResults()) {
            for (ResultSet rows = statement.getResultSet(); hasRows && rows.next(); ) show(rows);
        }
    }

    static void show(ResultSet rows) throws SQLException {
        StringJoiner line = new StringJoiner("|", "row ", "");
        for (int i = 1; i <= rows.getMetaData().getColumnCount(); i++) line.add(Objects.toString(rows.getString(i), "NULL"));
        System.out.println(line);
    }

    static String text(String encoded) {
        return new String(HexFormat.of().parseHex(encoded), StandardCharsets.UTF_8);
    }
}
