package io.skep.benchmarks;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.slf4j.LoggerFactory;

/**
 * The JVM that an engine runs in. For each statement on standard input it prints a line: the
 * nanoseconds until all rows were collected, a tab, and the rows. It ends when its input does.
 */
public final class SqlWorker {
  private SqlWorker() {}

  public static void main(String[] args) throws IOException {
    PrintStream replies = System.out;
    System.setOut(System.err);
    SparkSession spark = SparkSession.builder().getOrCreate();
    BufferedReader requests =
        new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    try {
      for (String line = requests.readLine(); line != null; line = requests.readLine()) {
        replies.println(run(spark, line).replace('\n', ' '));
        replies.flush();
      }
    } finally {
      spark.stop();
    }
    // An engine may leave threads behind.
    System.exit(0);
  }

  private static String run(SparkSession spark, String statement) {
    try {
      long start = System.nanoTime();
      List<Row> rows = spark.sql(statement).collectAsList();
      long nanos = System.nanoTime() - start;
      return nanos
          + "\t"
          + rows.stream().map(row -> row.mkString("|")).sorted().collect(Collectors.joining("; "));
    } catch (Exception e) {
      LoggerFactory.getLogger(SqlWorker.class).error("Failed: {}", statement, e);
      return e.toString();
    }
  }
}
