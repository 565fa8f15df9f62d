package io.skep.it.model;

import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import org.apache.spark.sql.Row;

/** A row of the modelled table. All but {@code id} may be null. */
record Item(int id, Integer seq, Integer n, String p) {
  static final String COLUMNS = "id int PRIMARY KEY, seq int, n int, p string";

  static Item of(Row row) {
    return new Item(row.getInt(0), row.getAs(1), row.getAs(2), row.getAs(3));
  }

  /** The rows as a query with the table's columns. */
  static String query(List<Item> items) {
    return items.stream()
        .map(
            item ->
                "(%d, int(%d), int(%d), %s)".formatted(item.id, item.seq, item.n, literal(item.p)))
        .collect(Collectors.joining(", ", "SELECT * FROM VALUES ", " v(id, seq, n, p)"));
  }

  static String literal(String text) {
    return text == null ? "string(NULL)" : "'" + text + "'";
  }

  Item withId(int changed) {
    return new Item(changed, seq, n, p);
  }

  Item withN(Integer changed) {
    return new Item(id, seq, changed, p);
  }

  Item withP(String changed) {
    return new Item(id, seq, n, changed);
  }

  boolean isIn(String partition) {
    return Objects.equals(p, partition);
  }

  boolean isLaterThan(Item other) {
    return seq != null && (other.seq == null || seq > other.seq);
  }
}
