package io.skep.it.hive;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.skep.it.process.TestJvm;
import io.skep.it.support.TestSpark;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.sql.SQLException;
import java.util.List;
import java.util.StringJoiner;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** A Spark in another process, which answers one statement at a time. */
final class OtherApplication implements AutoCloseable {
  private final TestJvm jvm;
  private int asked;

  private OtherApplication(TestJvm jvm) {
    this.jvm = jvm;
  }

  static OtherApplication withSkep(String metastore) throws IOException {
    return new OtherApplication(TestJvm.start(Main.class, "1g", List.of(metastore, "true")));
  }

  static OtherApplication withoutSkep(String metastore) throws IOException {
    return new OtherApplication(
        TestJvm.startWithoutSkep(Main.class, "1g", List.of(metastore, "false")));
  }

  /** Runs the statements, and returns the rows of the last. */
  List<String> run(String... statements) throws IOException, InterruptedException, SQLException {
    String tag = "answer " + ++asked + "\t";
    jvm.sendLine(tag + String.join("\t", statements));
    List<String> answer = List.of(jvm.awaitOutput(tag + ".*\n").strip().split("\t"));
    if (answer.get(1).equals("error")) {
      throw new SQLException(String.join("\n", answer.subList(2, answer.size())));
    }
    return answer.subList(2, answer.size());
  }

  @Override
  public void close() {
    jvm.close();
  }

  /** It ends with its input. */
  static final class Main {
    private Main() {}

    public static void main(String[] args) throws IOException {
      boolean hasSkep = Main.class.getResource("/io/skep/catalog/SkepCatalog.class") != null;
      if (hasSkep != Boolean.parseBoolean(args[1])) {
        throw new IllegalStateException("Skep on the class path: " + hasSkep);
      }
      SparkSession.Builder builder =
          (hasSkep ? TestSpark.builder() : TestSpark.builderWithoutSkep())
              .config("spark.local.dir", ".")
              .config("spark.hadoop.hive.metastore.uris", args[0]);
      try (SparkSession spark = builder.getOrCreate();
          BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8))) {
        for (String line = input.readLine(); line != null; line = input.readLine()) {
          List<String> request = List.of(line.split("\t"));
          System.out.println(
              request.get(0) + "\t" + answer(spark, request.subList(1, request.size())));
        }
      }
    }

    private static String answer(SparkSession spark, List<String> statements) {
      StringJoiner answer = new StringJoiner("\t");
      try {
        List<Row> rows = List.of();
        for (String statement : statements) {
          rows = spark.sql(statement).collectAsList();
        }
        answer.add("rows");
        rows.forEach(row -> answer.add(row.mkString("|")));
      } catch (Exception e) {
        answer.add("error");
        for (Throwable cause = e; cause != null; cause = cause.getCause()) {
          answer.add(String.valueOf(cause.getMessage()).lines().findFirst().orElse(""));
        }
      }
      return answer.toString();
    }
  }
}
