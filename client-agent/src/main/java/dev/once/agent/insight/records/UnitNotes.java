package dev.once.agent.insight.records;

import com.google.common.base.Suppliers;
import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import dev.once.agent.call.SideRecord;
import dev.once.agent.call.SideRecords;
import dev.once.agent.insight.explain.Snapshots;
import dev.once.agent.key.Binding;
import dev.once.agent.key.KeyInput;
import dev.once.agent.key.KeyInputs;
import dev.once.agent.key.KeySet;
import dev.once.core.wire.Secrets;
import dev.once.proto.v1.UnitSnapshot;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/**
 * Writes down what a call's keys were made from: as a listing to read, and a snapshot to compare.
 */
final class UnitNotes {
  private static final int HEAP_PER_SERIALIZED_BYTE = 3;
  private static final int HEAP_PER_INPUT = 200;

  /** A snapshot, and about how much of the heap it holds until it is made, or since. */
  record Snapshot(Supplier<UnitSnapshot> maker, long size) {}

  private final KeySet keys;
  private final Binding binding;
  private final List<KeyInputs> inputs;
  private final boolean listsFiles;

  UnitNotes(KeySet keys, Binding binding) {
    this.keys = keys;
    this.binding = binding;
    inputs = keys.inputs(binding);
    listsFiles = has(KeyInput.FILE);
  }

  /** That of the listing. */
  ByteString name() {
    return keys.keyFor(binding).orElse(keys.base()).bytes();
  }

  /** Keys that were remembered have no inputs. Earlier records have them. */
  boolean isEmpty() {
    return inputs.isEmpty();
  }

  private boolean has(String label) {
    for (KeyInputs part : inputs) {
      for (KeyInput input : part.list()) {
        if (input.label().equals(label)) {
          return true;
        }
      }
    }
    return false;
  }

  private long size() {
    long size = 0;
    for (KeyInputs part : inputs) {
      size += (long) HEAP_PER_INPUT * part.list().size();
    }
    return size;
  }

  /** A listing from a hint gives way to one from a scan. */
  void keepListing(SideRecords sideRecords, List<String> secrets) {
    if (sideRecords
        .find(SideRecord.KEY_INPUTS, name())
        .filter(known -> !listsFiles || !known.toStringUtf8().contains(KeyInputs.NOT_LISTED))
        .isPresent()) {
      return;
    }
    Supplier<ByteString> listing =
        () ->
            ByteString.copyFromUtf8(
                Secrets.hide(
                    inputs.stream().flatMap(KeyInputs::lines).collect(Collectors.joining("\n")),
                    secrets));
    if (listsFiles) {
      sideRecords.keep(SideRecord.KEY_INPUTS, name(), listing.get());
    } else {
      sideRecords.keepLater(SideRecord.KEY_INPUTS, name(), listing, size());
    }
  }

  /**
   * Empty if nothing tells the unit's files.
   *
   * @param ofCall what the keys do not say
   * @param hinted what a hint has of the snapshot, which serves if the keys came from it
   */
  Optional<Snapshot> snapshot(UnitSnapshot.Builder ofCall, ByteString hinted) {
    if (!listsFiles) {
      try {
        UnitSnapshot partial = UnitSnapshot.parseFrom(hinted);
        ofCall
            .setPartial(true)
            .addAllFiles(partial.getFilesList())
            .addAllLookups(partial.getLookupsList());
      } catch (InvalidProtocolBufferException e) {
        // The explanation does without.
      }
      if (ofCall.getFilesCount() == 0) {
        return Optional.empty();
      }
    }
    UnitSnapshot known = ofCall.build();
    Supplier<UnitSnapshot> maker =
        () ->
            Snapshots.of(keys, binding, known.getTraced(), known.getRelative())
                .mergeFrom(known)
                .build();
    // A file's name depends on what is on disk, so it cannot wait.
    if (listsFiles || has(KeyInput.TRACED_FILE)) {
      UnitSnapshot made = maker.get();
      return Optional.of(
          new Snapshot(
              Suppliers.ofInstance(made),
              (long) HEAP_PER_SERIALIZED_BYTE * made.getSerializedSize()));
    }
    return Optional.of(
        new Snapshot(maker, size() + (long) HEAP_PER_SERIALIZED_BYTE * hinted.size()));
  }
}
