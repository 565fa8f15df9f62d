package io.skep.it.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.BeforeEach;

/** Gives each test a new session, in a new database of the catalog {@code c}. */
public abstract class SqlTest {
  private static final AtomicInteger DATABASES = new AtomicInteger();

  protected SparkSession spark;
  protected String database;

  @BeforeEach
  void openDatabase() {
    spark = SharedSpark.newSession();
    SparkSession.setActiveSession(spark);
    database = "d" + DATABASES.incrementAndGet();
    sql("CREATE DATABASE c." + database, "USE c." + database);
  }

  /** Another session in the test's database. */
  protected SparkSession otherSession() {
    SparkSession other = spark.newSession();
    other.sql("USE c." + database);
    return other;
  }

  /** A session in the test's database that reads its tables as Hive tables. */
  protected SparkSession plainSession() {
    SparkSession plain = spark.newSession();
    plain.conf().unset("spark.sql.catalog.spark_catalog");
    plain.sql("USE " + database);
    return plain;
  }

  protected void sql(String... statements) {
    for (String statement : statements) {
      spark.sql(statement).collectAsList();
    }
  }

  /** Each row as its values joined by {@code |}. */
  protected List<String> rows(String query) {
    return rows(spark.sql(query));
  }

  protected static List<String> rows(Dataset<Row> result) {
    return result.collectAsList().stream().map(row -> row.mkString("|")).toList();
  }

  protected void assertRows(String query, String... expected) {
    assertThat(rows(query)).as(query).containsExactlyInAnyOrder(expected);
  }

  protected void assertFails(String statement, String... messageParts) {
    assertFails(() -> sql(statement), messageParts);
  }

  /** The action throws, and the messages of the error and its causes hold every part. */
  protected static void assertFails(ThrowingCallable action, String... messageParts) {
    Throwable error = catchThrowable(action);
    assertThat(error).as("an error with " + List.of(messageParts)).isNotNull();
    StringBuilder messages = new StringBuilder();
    for (Throwable cause = error; cause != null; cause = cause.getCause()) {
      messages.append(cause.getMessage()).append('\n');
    }
    assertThat(messages.toString()).contains(messageParts);
  }
}
