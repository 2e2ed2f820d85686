using System.Globalization;
using System.Text.RegularExpressions;
using Mono.Cecil;
using Mono.Cecil.Cil;

namespace ParallelTestSdk.Tool.Diagnose.Remedies;

/// <summary>
/// Finds in compiled code the variables that it reads, since the runtime has no event for that. The result is a list
/// of guesses, which experiments then try.
/// </summary>
internal sealed partial class CodeSettings
{
    private const int NearbyInstructions = 30;

    /// <summary>A smaller number is no port.</summary>
    private const int MinNumber = 1024;

    private readonly List<MethodDefinition> methods;

    /// <summary>The texts that static fields are set to, by the fields' full names.</summary>
    private readonly Dictionary<string, string> fieldTexts = [];

    /// <summary>The full names of the suite's own methods that read the variable which their caller names.</summary>
    private readonly HashSet<string> ownReaders = [];

    public CodeSettings(IEnumerable<ModuleDefinition> modules)
    {
        methods =
        [
            .. modules
                .SelectMany(module => module.GetTypes())
                .SelectMany(type => type.Methods)
                .Where(method => method.HasBody),
        ];
        foreach (var method in methods)
        {
            foreach (var instruction in method.Body.Instructions)
            {
                Index(instruction, method);
            }
        }
    }

    /// <summary>Each text and each number that may be a port.</summary>
    public HashSet<string> Literals { get; } = [];

    /// <summary>It has the SQL for that, or calls Entity Framework for it.</summary>
    public bool CreatesDatabases =>
        Literals.Any(text => text.Contains("create database", StringComparison.OrdinalIgnoreCase))
        || methods.SelectMany(method => method.Body.Instructions).Any(CallsCreation);

    public IEnumerable<Setting> Settings() =>
        methods.SelectMany(method => method.Body.Instructions).Where(IsRead).Select(SettingAt).OfType<Setting>();

    private static bool CallsCreation(Instruction instruction) =>
        instruction.Operand
            is MethodReference { Name: "EnsureCreated" or "EnsureCreatedAsync" or "Migrate" or "MigrateAsync" };

    private static bool IsFrameworkReader(MethodReference method) =>
        method is { Name: "GetEnvironmentVariable", DeclaringType.FullName: "System.Environment" }
        || (
            method.DeclaringType.Namespace == "Microsoft.Extensions.Configuration"
            && method.Name is "get_Item" or "GetValue" or "GetConnectionString"
        );

    /// <summary>Where <c>read ?? fallback</c> ends, or null if the read is followed by something else.</summary>
    private static Instruction? EndOfFallback(Instruction read)
    {
        var test = read.Next?.Next;
        var isCoalescing = read.Next?.OpCode.Code == Code.Dup && test?.OpCode.Code is Code.Brtrue or Code.Brtrue_S;
        return isCoalescing ? (Instruction)test!.Operand : null;
    }

    [GeneratedRegex(@"^[A-Za-z_][\w:.]*\z")]
    private static partial Regex VariableName();

    private void Index(Instruction instruction, MethodDefinition method)
    {
        if (LiteralOf(instruction) is { } literal)
        {
            Literals.Add(literal);
            if (instruction.Next is { OpCode.Code: Code.Stsfld, Operand: FieldReference field })
            {
                fieldTexts[field.FullName] = literal;
            }
        }
        else if (instruction.Operand is MethodReference called && IsFrameworkReader(called))
        {
            if (instruction.Previous?.OpCode.Name.StartsWith("ldarg", StringComparison.Ordinal) == true)
            {
                ownReaders.Add(method.FullName);
            }
        }
    }

    private string? LiteralOf(Instruction instruction) =>
        instruction switch
        {
            { OpCode.Code: Code.Ldstr, Operand: string text } => text,
            { OpCode.Code: Code.Ldc_I4, Operand: int number and >= MinNumber and <= ushort.MaxValue } =>
                number.ToString(CultureInfo.InvariantCulture),
            { OpCode.Code: Code.Ldsfld, Operand: FieldReference field } => fieldTexts.GetValueOrDefault(field.FullName),
            _ => null,
        };

    private bool IsRead(Instruction instruction) =>
        instruction.Operand is MethodReference called
        && (IsFrameworkReader(called) || ownReaders.Contains(called.FullName));

    /// <returns>Null if the variable's name is computed.</returns>
    private Setting? SettingAt(Instruction read)
    {
        var called = (MethodReference)read.Operand;
        var arguments = LiteralArguments(read, called.Parameters.Count);
        if (arguments is not [var key, ..] || !VariableName().IsMatch(key))
        {
            return null;
        }

        var fallback = EndOfFallback(read) is { } end ? string.Concat(LiteralsAfter(read, end)) : "";
        var name = Setting.NameOfKey(called.Name == "GetConnectionString" ? $"ConnectionStrings:{key}" : key);
        return new Setting(name)
        {
            Value = fallback.Length > 0 ? fallback : arguments.ElementAtOrDefault(1),
            Nearby = LiteralsAfter(read, end: null),
        };
    }

    private List<string> LiteralArguments(Instruction call, int parameters)
    {
        var arguments = new List<string>();
        var before = call.Previous;
        for (var index = 0; index < parameters && before is not null; index++, before = before.Previous)
        {
            if (LiteralOf(before) is { } literal)
            {
                arguments.Insert(0, literal);
            }
        }

        return arguments;
    }

    private List<string> LiteralsAfter(Instruction read, Instruction? end)
    {
        var literals = new List<string>();
        var next = read.Next;
        for (var count = 0; count < NearbyInstructions && next is not null && next != end; count++, next = next.Next)
        {
            if (LiteralOf(next) is { } literal && !(next.Next is { } user && IsRead(user)))
            {
                literals.Add(literal);
            }
        }

        return literals;
    }
}
