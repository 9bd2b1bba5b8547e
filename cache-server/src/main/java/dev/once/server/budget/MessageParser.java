package dev.once.server.budget;

import com.google.protobuf.ByteString;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.WireFormat;
import dev.once.core.store.InvalidContentException;
import java.io.IOException;

/** Parses clients' messages within a job's memory. A field of two bytes can take fifty. */
public final class MessageParser {
  /** The number of threads bounds what messages of this size take. */
  private static final int SMALL = 16 << 10;

  private static final int BYTES_PER_FIELD = 64;
  private static final int MAX_FIELDS = 500_000;
  private static final int MAX_DEPTH = 32;

  /** One that the schema lacks is kept in a map of lists. */
  private static final int UNKNOWN_WEIGHT = 4;

  private MessageParser() {}

  @SuppressWarnings("unchecked") // A message's parser makes its own type.
  public static <T extends Message> T parse(T prototype, ByteString bytes, Job job)
      throws IOException {
    try {
      if (bytes.size() > SMALL) {
        long fields = countFields(prototype.getDescriptorForType(), bytes.newCodedInput(), 0);
        if (fields > MAX_FIELDS) {
          throw new InvalidContentException("a message has at most " + MAX_FIELDS + " fields");
        }
        job.memory.hold(Reservation.Use.PARSED, bytes.size() + fields * BYTES_PER_FIELD);
      }
      return (T) prototype.getParserForType().parseFrom(bytes);
    } catch (InvalidProtocolBufferException e) {
      throw new InvalidContentException("a message is malformed: " + e.getMessage());
    }
  }

  private static long countFields(Descriptor type, CodedInputStream in, int depth)
      throws IOException {
    long count = 0;
    for (int tag; (tag = in.readTag()) != 0; ) {
      FieldDescriptor field = type.findFieldByNumber(WireFormat.getTagFieldNumber(tag));
      int wireType = WireFormat.getTagWireType(tag);
      if (wireType == WireFormat.WIRETYPE_START_GROUP || depth > MAX_DEPTH) {
        throw new InvalidProtocolBufferException("it has a group, or is nested too deeply");
      }
      count += field == null ? UNKNOWN_WEIGHT : 1;
      if (field == null || wireType != WireFormat.WIRETYPE_LENGTH_DELIMITED) {
        in.skipField(tag);
      } else if (field.getJavaType() == FieldDescriptor.JavaType.MESSAGE) {
        int outer = in.pushLimit(in.readRawVarint32());
        count += countFields(field.getMessageType(), in, depth + 1);
        in.popLimit(outer);
      } else {
        int size = in.readRawVarint32();
        in.skipRawBytes(size);
        count += field.isPackable() ? (long) size * Long.BYTES / BYTES_PER_FIELD : 0;
      }
    }
    return count;
  }
}
