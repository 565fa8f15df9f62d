package io.skep.it.neighbours;

import io.skep.it.support.TestSpark;
import java.io.EOFException;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.PrintWriter;
import java.io.Serializable;
import java.io.StringWriter;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * Runs the statements that come on standard input until that ends. It starts Spark anew whenever
 * the settings change, since extensions are fixed at the start.
 */
public final class SqlWorker {
  record Request(Map<String, String> settings, String statement) implements Serializable {}

  /** The rows have their values joined by {@code |}. The error is empty on success. */
  record Reply(List<String> columns, List<String> rows, String error) implements Serializable {}

  private static Map<String, String> settings = Map.of();
  private static SparkSession spark;

  private SqlWorker() {}

  public static void main(String[] args) throws IOException, ClassNotFoundException {
    ObjectOutputStream replies = new ObjectOutputStream(System.out);
    replies.flush();
    System.setOut(System.err);
    try (ObjectInputStream requests = new ObjectInputStream(System.in)) {
      while (true) {
        replies.writeObject(run((Request) requests.readObject()));
        replies.flush();
      }
    } catch (EOFException noMoreRequests) {
      System.exit(0);
    }
  }

  private static Reply run(Request request) {
    try {
      Dataset<Row> result = session(request.settings()).sql(request.statement());
      List<String> rows = result.collectAsList().stream().map(row -> row.mkString("|")).toList();
      return new Reply(List.of(result.columns()), rows, "");
    } catch (Exception | LinkageError e) {
      StringWriter trace = new StringWriter();
      e.printStackTrace(new PrintWriter(trace));
      return new Reply(List.of(), List.of(), trace.toString());
    }
  }

  private static SparkSession session(Map<String, String> wanted) {
    if (!wanted.equals(settings)) {
      if (spark != null) {
        spark.stop();
      }
      SparkSession.Builder builder =
          TestSpark.builder()
              .config("spark.sql.shuffle.partitions", 1)
              .config("spark.sql.codegen.wholeStage", false)
              .config(
                  "spark.hadoop.javax.jdo.option.ConnectionURL",
                  "jdbc:derby:memory:metastore;create=true");
      wanted.forEach(builder::config);
      spark = builder.getOrCreate();
      settings = wanted;
    }
    return spark;
  }
}
