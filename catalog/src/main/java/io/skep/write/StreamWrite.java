package io.skep.write;

import io.skep.commit.CommitIds;
import org.apache.spark.sql.connector.write.LogicalWriteInfo;
import org.apache.spark.sql.connector.write.PhysicalWriteInfo;
import org.apache.spark.sql.connector.write.WriterCommitMessage;
import org.apache.spark.sql.connector.write.streaming.StreamingDataWriterFactory;
import org.apache.spark.sql.connector.write.streaming.StreamingWrite;

/** One batch of a stream. Its number is committed with its rows, so a replay writes nothing. */
record StreamWrite(TableWrite write, LogicalWriteInfo info) implements StreamingWrite {

  @Override
  public StreamingDataWriterFactory createStreamingWriterFactory(PhysicalWriteInfo physical) {
    return write.writersMatchingNames();
  }

  @Override
  public void commit(long batch, WriterCommitMessage[] messages) {
    write.commit(messages, new CommitIds.Token(info.queryId(), batch));
  }

  @Override
  public void abort(long batch, WriterCommitMessage[] messages) {
    write.abort(messages);
  }
}
