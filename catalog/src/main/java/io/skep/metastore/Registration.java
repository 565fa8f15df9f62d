package io.skep.metastore;

import io.skep.spark.Scala;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.jspecify.annotations.Nullable;

/**
 * A Skep table's name in a metastore.
 *
 * @param id of this one entry, which a rename keeps and a new table of the same name does not
 * @param managed whether DROP removes the folder. To Hive every Skep table is external
 */
public record Registration(
    String id, String database, String table, Path location, boolean managed) {
  private static final String PREFIX = "skep.";
  private static final String ID = PREFIX + "entry";
  private static final String LOCATION = PREFIX + "location";
  private static final String MANAGED = PREFIX + "managed";

  public static Registration create(String database, String table, Path location, boolean managed) {
    return new Registration(UUID.randomUUID().toString(), database, table, location, managed);
  }

  /** What a metastore entry says, or null if it is not a Skep table's. */
  public static @Nullable Registration of(@Nullable CatalogTable entry) {
    if (entry == null) {
      return null;
    }
    Map<String, String> properties = Scala.toJava(entry.properties());
    String id = properties.get(ID);
    String location = properties.get(LOCATION);
    return id == null || location == null || !id.matches("[\\w-]+")
        ? null
        : new Registration(
            id,
            entry.database(),
            entry.identifier().table(),
            new Path(location),
            "true".equals(properties.get(MANAGED)));
  }

  public static boolean isReserved(String property) {
    return Set.of(ID, LOCATION, MANAGED).contains(property.toLowerCase(Locale.ROOT));
  }

  Map<String, String> properties() {
    return Map.of(ID, id, LOCATION, location.toString(), MANAGED, String.valueOf(managed));
  }

  /** The name that a table's next entry has while it replaces the last. */
  static String interimName(String table) {
    return "skep_replacing_"
        + UUID.nameUUIDFromBytes(table.getBytes(StandardCharsets.UTF_8))
            .toString()
            .replace("-", "");
  }

  public Registration renamed(String newDatabase, String newTable) {
    return new Registration(id, newDatabase, newTable, location, managed);
  }

  public String name() {
    return database + "." + table;
  }
}
