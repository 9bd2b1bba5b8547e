package dev.once.deploy;

import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.commons.Method;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InvokeDynamicInsnNode;

/** Writes the class that {@code LambdaMetafactory} would make for one call site. */
final class LambdaClass {
  /** The static method that stands in for the call site. */
  static final String FACTORY = "$make";

  private static final String SHARED = "shared";
  private static final Type OBJECT = Type.getType(Object.class);

  private final ClassNode node = new ClassNode();
  private final Type self;
  private final InvokeDynamicInsnNode site;
  private final Type[] captured;
  private final Method constructor;

  private LambdaClass(String name, InvokeDynamicInsnNode site) {
    this.site = site;
    self = Type.getObjectType(name);
    captured = Type.getArgumentTypes(site.desc);
    constructor = new Method("<init>", Type.VOID_TYPE, captured);
  }

  /** Only if no value needs more than a cast or a box. */
  static boolean isLinkable(InvokeDynamicInsnNode site) {
    if (!site.bsm.getOwner().equals("java/lang/invoke/LambdaMetafactory")
        || !site.bsm.getName().equals("metafactory")
        || target(site).getTag() == Opcodes.H_INVOKESPECIAL) {
      return false;
    }
    List<Type> given = new ArrayList<>(List.of(Type.getArgumentTypes(site.desc)));
    given.addAll(List.of(instantiated(site).getArgumentTypes()));
    List<Type> taken = parametersOf(target(site));
    for (int i = 0; i < taken.size(); i++) {
      if (!converts(given.get(i), taken.get(i))) {
        return false;
      }
    }
    Type returned = declared(site).getReturnType();
    return returned.equals(Type.VOID_TYPE) || converts(resultOf(target(site)), returned);
  }

  private static boolean converts(Type from, Type to) {
    return from.equals(to) || isReference(to);
  }

  private static boolean isReference(Type type) {
    return type.getSort() >= Type.ARRAY;
  }

  private static Type declared(InvokeDynamicInsnNode site) {
    return (Type) site.bsmArgs[0];
  }

  private static Handle target(InvokeDynamicInsnNode site) {
    return (Handle) site.bsmArgs[1];
  }

  /** The interface's method, with the types that its generics stand for. */
  private static Type instantiated(InvokeDynamicInsnNode site) {
    return (Type) site.bsmArgs[2];
  }

  /** With the receiver, if there is one. */
  private static List<Type> parametersOf(Handle target) {
    List<Type> types = new ArrayList<>(List.of(Type.getArgumentTypes(target.getDesc())));
    if (target.getTag() == Opcodes.H_INVOKEVIRTUAL
        || target.getTag() == Opcodes.H_INVOKEINTERFACE) {
      types.add(0, Type.getObjectType(target.getOwner()));
    }
    return types;
  }

  private static Type resultOf(Handle target) {
    return target.getTag() == Opcodes.H_NEWINVOKESPECIAL
        ? Type.getObjectType(target.getOwner())
        : Type.getReturnType(target.getDesc());
  }

  static ClassNode of(String name, ClassNode host, InvokeDynamicInsnNode site) {
    LambdaClass lambda = new LambdaClass(name, site);
    lambda.node.visit(
        host.version,
        Opcodes.ACC_FINAL | Opcodes.ACC_SUPER | Opcodes.ACC_SYNTHETIC,
        name,
        null,
        OBJECT.getInternalName(),
        new String[] {Type.getReturnType(site.desc).getInternalName()});
    lambda.node.visitNestHost(host.name);
    lambda.writeConstructor();
    lambda.writeFactory();
    lambda.writeCall();
    return lambda.node;
  }

  private GeneratorAdapter method(int access, Method method) {
    return new GeneratorAdapter(access, method, null, null, node);
  }

  private void writeConstructor() {
    GeneratorAdapter code = method(Opcodes.ACC_PRIVATE, constructor);
    code.loadThis();
    code.invokeConstructor(OBJECT, Method.getMethod("void <init>()"));
    for (int i = 0; i < captured.length; i++) {
      node.visitField(
          Opcodes.ACC_PRIVATE | Opcodes.ACC_FINAL,
          field(i),
          captured[i].getDescriptor(),
          null,
          null);
      code.loadThis();
      code.loadArg(i);
      code.putField(self, field(i), captured[i]);
    }
    code.returnValue();
  }

  private static String field(int index) {
    return "captured" + index;
  }

  /** A lambda that captures nothing has one instance. */
  private void writeFactory() {
    GeneratorAdapter code = method(Opcodes.ACC_STATIC, new Method(FACTORY, site.desc));
    if (captured.length > 0) {
      construct(code);
    } else {
      node.visitField(
          Opcodes.ACC_PRIVATE | Opcodes.ACC_STATIC | Opcodes.ACC_FINAL,
          SHARED,
          self.getDescriptor(),
          null,
          null);
      GeneratorAdapter start = method(Opcodes.ACC_STATIC, Method.getMethod("void <clinit>()"));
      construct(start);
      start.putStatic(self, SHARED, self);
      start.returnValue();
      code.getStatic(self, SHARED, self);
    }
    code.returnValue();
  }

  private void construct(GeneratorAdapter code) {
    code.newInstance(self);
    code.dup();
    code.loadArgs();
    code.invokeConstructor(self, constructor);
  }

  private void writeCall() {
    Handle target = target(site);
    Type result = resultOf(target);
    GeneratorAdapter code =
        method(Opcodes.ACC_PUBLIC, new Method(site.name, declared(site).getDescriptor()));
    if (target.getTag() == Opcodes.H_NEWINVOKESPECIAL) {
      code.newInstance(result);
      code.dup();
    }
    for (int i = 0; i < captured.length; i++) {
      code.loadThis();
      code.getField(self, field(i), captured[i]);
    }
    Type[] given = instantiated(site).getArgumentTypes();
    for (int i = 0; i < given.length; i++) {
      code.loadArg(i);
      convert(code, declared(site).getArgumentTypes()[i], given[i]);
      convert(code, given[i], parametersOf(target).get(captured.length + i));
    }
    code.visitMethodInsn(
        switch (target.getTag()) {
          case Opcodes.H_INVOKESTATIC -> Opcodes.INVOKESTATIC;
          case Opcodes.H_INVOKEINTERFACE -> Opcodes.INVOKEINTERFACE;
          case Opcodes.H_NEWINVOKESPECIAL -> Opcodes.INVOKESPECIAL;
          default -> Opcodes.INVOKEVIRTUAL;
        },
        target.getOwner(),
        target.getName(),
        target.getDesc(),
        target.isInterface());
    // A method that returns nothing may leave a result on its stack.
    if (!declared(site).getReturnType().equals(Type.VOID_TYPE)) {
      convert(code, result, declared(site).getReturnType());
    }
    code.returnValue();
  }

  private static void convert(GeneratorAdapter code, Type from, Type to) {
    if (!from.equals(to)) {
      code.valueOf(from);
      code.checkCast(to);
    }
  }
}
