using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace ParallelTestSdk.Core.Metadata;

/// <summary>
/// Finds the signs of methods, through all that they call. It cannot tell where a virtual call goes, so whoever creates
/// an object is taken to call all its virtual methods. That also covers iterators and async methods.
/// </summary>
/// <param name="follows">Whether to read the code of another assembly of the user's, by its name.</param>
/// <param name="maxBytes">The most IL to read. Methods beyond it are opaque.</param>
internal sealed class CallWalker(Func<string, bool> follows, int maxBytes)
{
    /// <summary>Keeps the walk well within a thread's stack.</summary>
    private const int MaxCallDepth = 60;

    /// <summary>A longer delay is nearly always a time-out, which a passing test does not wait for.</summary>
    private const double MaxSleepSeconds = 10;

    /// <summary>The field that an async method sets in its state machine, a struct in a release build.</summary>
    private const string StateField = "<>1__state";

    private readonly Dictionary<AssemblyMetadata, Memo> memos = [];
    private readonly Dictionary<string, bool> isFollowed = [];
    private int bytesRead;
    private int depth;

    public bool IsExhausted => bytesRead > maxBytes;

    public CodeSigns OfMethod(AssemblyMetadata assembly, MethodDefinitionHandle handle)
    {
        var known = MemoOf(assembly).Calls;
        var token = MetadataTokens.GetToken(handle);
        if (known.TryGetValue(token, out var signs))
        {
            return signs;
        }

        // This is what a recursive call finds.
        known[token] = CodeSigns.Unknown;
        depth++;
        signs = ReadMethod(assembly, assembly.Reader.GetMethodDefinition(handle));
        depth--;
        return known[token] = signs;
    }

    /// <summary>The signs of an object that a framework creates and calls, such as a fixture or an attribute.</summary>
    public CodeSigns OfObject(AssemblyMetadata assembly, EntityHandle type)
    {
        if (type.IsNil)
        {
            return CodeSigns.None;
        }

        if (Follow(assembly, type) is not { } defined)
        {
            return KnownLibraries.OfType(assembly.AssemblyNameOf(type)!, TypeNames.Of(assembly.Reader, type));
        }

        return OfMethodsNamed(defined, ".ctor").Then(OfVirtualMethods(defined));
    }

    /// <returns>The type's definition, or null if its code is not to be read.</returns>
    public DefinedType? Follow(AssemblyMetadata assembly, EntityHandle type)
    {
        if (assembly.AssemblyNameOf(type) is not { } name)
        {
            return assembly.Resolve(type);
        }

        if (!isFollowed.TryGetValue(name, out var followed))
        {
            followed = !KnownLibraries.IsTestLibrary(name) && follows(name) && assembly.IsUsersProject(name);
            isFollowed[name] = followed;
        }

        return followed ? assembly.Resolve(type) : null;
    }

    public DefinedType? BaseOf(DefinedType type)
    {
        var baseType = type.Definition.BaseType;
        return baseType.IsNil ? null : Follow(type.Assembly, TypeNames.Definition(type.Assembly.Reader, baseType));
    }

    private CodeSigns ReadMethod(AssemblyMetadata assembly, MethodDefinition method)
    {
        if (method.RelativeVirtualAddress == 0)
        {
            var isNative = (method.Attributes & MethodAttributes.PinvokeImpl) != 0;
            return isNative ? CodeSigns.Unknown : CodeSigns.None;
        }

        var bytes = assembly.CodeOf(method);
        bytesRead += IsExhausted ? 0 : bytes.Length;
        if (IsExhausted || depth > MaxCallDepth)
        {
            return CodeSigns.Unknown;
        }

        var code = new MethodCode(bytes);
        var signs = new CodeSigns { LoopDepth = code.LoopDepth, LargestNumber = code.LargestNumber };
        var carried = 0.0;
        foreach (var use in code.Uses)
        {
            var member = MemberOf(assembly, use.Member);
            var used = OfUse(assembly, use.Code, member, method.GetDeclaringType());
            var argument = Math.Max(carried, use.Number);
            if (used.SleepsForArgument && argument > 0)
            {
                var seconds = argument / 1000 <= MaxSleepSeconds ? argument / 1000 : 0;
                used = used with { SleepsForArgument = false, SleepSeconds = used.SleepSeconds + seconds };
            }

            if (used.LoopDepth > 0)
            {
                used = used with { LoopDepth = used.LoopDepth + code.LoopsAround(use.Offset) };
            }

            signs = signs.Then(used);
            carried = NumberAfter(member, argument);
        }

        return signs;
    }

    /// <summary>A time reaches its sleep through a time span, and past getters such as that of a token.</summary>
    private static double NumberAfter(UsedMember member, double argument)
    {
        if (member.MillisecondsPerUnit is { } factor)
        {
            return argument * factor;
        }

        return member.Name.StartsWith("get_", StringComparison.Ordinal) ? argument : 0;
    }

    private CodeSigns OfUse(AssemblyMetadata assembly, ILOpCode code, UsedMember member, EntityHandle userType)
    {
        var isOtherType = !member.Type.IsNil && member.Type != userType;
        switch (code)
        {
            case ILOpCode.Stfld:
                var startsStruct = isOtherType && member.Name == StateField && IsStruct(assembly, member.Type);
                return startsStruct ? OfVirtualMethods(assembly, member.Type) : CodeSigns.None;
            case ILOpCode.Ldsfld or ILOpCode.Ldsflda:
                return Remembered(MemoOf(assembly).StaticConstructors, assembly, member.Type, OfStaticConstructor);
            case ILOpCode.Newobj when isOtherType:
                return OfCall(assembly, member).Or(OfVirtualMethods(assembly, member.Type));
            default:
                return OfCall(assembly, member);
        }
    }

    private static bool IsStruct(AssemblyMetadata assembly, EntityHandle type) =>
        assembly.Resolve(type) is { } defined
        && TypeNames.WithoutNamespace(defined.Assembly.Reader, defined.Definition.BaseType) == "ValueType";

    private CodeSigns OfCall(AssemblyMetadata assembly, UsedMember member)
    {
        if (member.Handle.Kind == HandleKind.MethodDefinition)
        {
            return OfMethod(assembly, (MethodDefinitionHandle)member.Handle);
        }

        var known = MemoOf(assembly).Calls;
        var token = MetadataTokens.GetToken(member.Handle);
        if (!known.TryGetValue(token, out var signs))
        {
            signs = member.Type.IsNil ? CodeSigns.None : OfReference(assembly, member);
            known[token] = signs;
        }

        return signs;
    }

    private CodeSigns OfReference(AssemblyMetadata assembly, UsedMember member)
    {
        var reader = assembly.Reader;
        if (Follow(assembly, member.Type) is not { } type)
        {
            var typeName = TypeNames.Of(reader, member.Type);
            return KnownLibraries.OfCall(assembly.AssemblyNameOf(member.Type)!, typeName, member.Name);
        }

        var signature = reader.GetBlobReader(reader.GetMemberReference((MemberReferenceHandle)member.Handle).Signature);
        return OfMethodsNamed(type, member.Name, UsedMember.ReadParameterCount(ref signature));
    }

    /// <summary>Overloads with the same number of parameters are not told apart.</summary>
    private CodeSigns OfMethodsNamed(DefinedType type, string name, int? parameters = null)
    {
        var reader = type.Assembly.Reader;
        var signs = CodeSigns.None;
        foreach (var handle in type.Definition.GetMethods())
        {
            var method = reader.GetMethodDefinition(handle);
            if (!reader.StringComparer.Equals(method.Name, name))
            {
                continue;
            }

            var signature = reader.GetBlobReader(method.Signature);
            if (parameters is null || parameters == UsedMember.ReadParameterCount(ref signature))
            {
                signs = signs.Or(OfMethod(type.Assembly, handle));
            }
        }

        return signs;
    }

    private CodeSigns OfVirtualMethods(AssemblyMetadata assembly, EntityHandle type) =>
        Remembered(MemoOf(assembly).VirtualMethods, assembly, type, OfVirtualMethods);

    private CodeSigns OfVirtualMethods(DefinedType type)
    {
        var signs = CodeSigns.None;
        foreach (var handle in type.Definition.GetMethods())
        {
            if ((type.Assembly.Reader.GetMethodDefinition(handle).Attributes & MethodAttributes.Virtual) != 0)
            {
                signs = signs.Or(OfMethod(type.Assembly, handle));
            }
        }

        return BaseOf(type) is { } parent ? signs.Or(OfVirtualMethods(parent.Assembly, parent.Handle)) : signs;
    }

    /// <summary>It runs once, so its sleeps are not those of each method that reads a static field.</summary>
    private CodeSigns OfStaticConstructor(DefinedType type) =>
        OfMethodsNamed(type, ".cctor") with
        {
            SleepSeconds = 0,
            SleepsForArgument = false,
        };

    private CodeSigns Remembered(
        Dictionary<int, CodeSigns> known,
        AssemblyMetadata assembly,
        EntityHandle type,
        Func<DefinedType, CodeSigns> read
    )
    {
        var token = MetadataTokens.GetToken(type);
        if (known.TryGetValue(token, out var signs))
        {
            return signs;
        }

        // A type's own methods may use it again, which is no recursion.
        known[token] = CodeSigns.None;
        return known[token] = Follow(assembly, type) is { } defined ? read(defined) : CodeSigns.None;
    }

    private UsedMember MemberOf(AssemblyMetadata assembly, EntityHandle handle)
    {
        var known = MemoOf(assembly).Members;
        var token = MetadataTokens.GetToken(handle);
        return known.TryGetValue(token, out var member)
            ? member
            : known[token] = UsedMember.Read(assembly.Reader, handle);
    }

    private Memo MemoOf(AssemblyMetadata assembly) =>
        memos.TryGetValue(assembly, out var memo) ? memo : memos[assembly] = new Memo();

    /// <summary>What has been found in one assembly, by metadata token.</summary>
    private sealed class Memo
    {
        public Dictionary<int, UsedMember> Members { get; } = [];

        public Dictionary<int, CodeSigns> Calls { get; } = [];

        public Dictionary<int, CodeSigns> VirtualMethods { get; } = [];

        public Dictionary<int, CodeSigns> StaticConstructors { get; } = [];
    }
}
