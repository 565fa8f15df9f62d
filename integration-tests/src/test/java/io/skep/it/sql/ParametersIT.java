package io.skep.it.sql;

import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Parameters pass through Skep's parser, in Spark's statements and in Skep's own. */
@Tag("every-line")
class ParametersIT extends TableTest {
  @Test
  void namedAndPositionalParametersStayValues() {
    sql("CREATE TABLE t (id int PRIMARY KEY, v string, n int)");
    spark.sql(
        "INSERT INTO t VALUES (?, ?, 0), (2, 'b', 0), (3, 'c', 0)", new Object[] {1, "it's ?"});
    spark.sql("UPSERT INTO t (id, n) VALUES (:id, :n)", Map.<String, Object>of("id", 1, "n", 7));
    spark.sql(
        "UPDATE t SET v = :v WHERE id = :id",
        Map.<String, Object>of("id", 2, "v", "PRIMARY KEY (n)"));
    spark.sql("DELETE FROM t WHERE id = ?", new Object[] {3});
    assertRows("TABLE t", "1|it's ?|7", "2|PRIMARY KEY (n)|0");
  }

  @Test
  void ansiOverflowFailsTheWholeStatement() {
    sql(
        "SET spark.sql.ansi.enabled = true",
        "CREATE TABLE t PRIMARY KEY (id) AS SELECT * FROM VALUES (1, 0), (2, 2147483647) v(id, n)");
    assertRefused("t", "UPDATE t SET n = n + 1 WHERE id = 2", "ARITHMETIC_OVERFLOW");
    assertRows("TABLE t", "1|0", "2|2147483647");
  }
}
