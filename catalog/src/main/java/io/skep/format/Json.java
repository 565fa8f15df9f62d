package io.skep.format;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonDeserializer;
import com.fasterxml.jackson.databind.JsonSerializer;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.annotation.JsonDeserialize;
import com.fasterxml.jackson.databind.annotation.JsonSerialize;
import com.fasterxml.jackson.databind.json.JsonMapper;
import java.io.IOException;
import java.util.Objects;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructType;

/** The JSON form of the metadata records. */
public final class Json {
  private static final ObjectMapper MAPPER =
      JsonMapper.builder()
          .defaultPropertyInclusion(
              JsonInclude.Value.construct(JsonInclude.Include.NON_NULL, JsonInclude.Include.ALWAYS))
          // A later release may add what an earlier one can ignore; otherwise it raises the format.
          .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .addMixIn(StructType.class, SchemaForm.class)
          .build();

  private Json() {}

  public static byte[] write(Object value) {
    try {
      return MAPPER.writeValueAsBytes(value);
    } catch (JsonProcessingException e) {
      throw new IllegalArgumentException("Not a metadata record: " + value.getClass(), e);
    }
  }

  /** Parses bytes that came from {@code file}, which an error names. */
  public static <T> T read(byte[] bytes, Class<T> type, Object file) {
    try {
      return Objects.requireNonNull(MAPPER.readValue(bytes, type));
    } catch (IOException | RuntimeException e) {
      throw SkepException.damaged(file, "does not hold valid metadata", e);
    }
  }

  /** Takes the place of Spark's own annotations, whose reader fails on field ids. */
  @JsonSerialize(using = SchemaWriter.class)
  @JsonDeserialize(using = SchemaReader.class)
  private interface SchemaForm {}

  static final class SchemaWriter extends JsonSerializer<StructType> {
    @Override
    public void serialize(StructType schema, JsonGenerator out, SerializerProvider unused)
        throws IOException {
      out.writeRawValue(schema.json());
    }
  }

  static final class SchemaReader extends JsonDeserializer<StructType> {
    @Override
    public StructType deserialize(JsonParser in, DeserializationContext context)
        throws IOException {
      return (StructType) DataType.fromJson(context.readTree(in).toString());
    }
  }
}
