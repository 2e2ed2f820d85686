using System.Collections.Concurrent;
using System.CommandLine;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Quarantine;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;
using ParallelTestSdk.Runner.Quarantine;

namespace ParallelTestSdk.Tool;

/// <summary><c>parallel-tests quarantine list|add|remove</c>.</summary>
internal sealed class QuarantineCommand
{
    private readonly Option<string> location = new("--list")
    {
        Description = "A .json or .csv path, or a store's URL. Default: the variable ParallelQuarantine.",
        Recursive = true,
    };
    private readonly Option<string> store = new("--store")
    {
        Description = "Your own store: Namespace.Type, or \"Namespace.Type, Assembly\".",
        Recursive = true,
    };
    private readonly Option<string> testAssembly = new("--test-assembly")
    {
        Description = "The built test assembly that holds --store, or stands beside it.",
        Recursive = true,
    };
    private readonly Option<string> assembly = new("--assembly")
    {
        Description = "The name of the tests' assembly, without .dll. Default: any assembly.",
        Recursive = true,
    };
    private readonly Argument<string[]> tests = new("test")
    {
        Description = "A test's full name, with its row's arguments.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> reason = new("--reason") { Description = "Kept as the field 'reason'." };
    private readonly Option<string[]> fields = new("--field")
    {
        Description = "An extra field. May be repeated.",
        HelpName = "name=value",
    };
    private readonly Option<Format> format = new("--format")
    {
        Description = "json and csv are the formats of the files.",
        HelpName = "text|json|csv",
    };

    private enum Format
    {
        Text,
        Json,
        Csv,
    }

    public static Command Create() => new QuarantineCommand().Build();

    private static UserErrorException WrongUse(string message) => new(UserErrorException.BadValue, message);

    private static string Title(QuarantineEntry entry) =>
        Words.Safe(entry.Test, StoredText.MaxName)
        + (entry.Assembly.Length > 0 ? $" in {Words.Safe(entry.Assembly)}" : "");

    private static IEnumerable<string> Describe(QuarantineEntry entry)
    {
        KeyValuePair<string, string>[] details =
        [
            new("added", TypedValues.Write(entry.Added)),
            new("last failed", TypedValues.Write(entry.LastFailed)),
            new("passes in a row", $"{entry.Passes}"),
            new("last failure", entry.LastFailure),
            .. entry.Fields.OrderBy(field => field.Key, StringComparer.Ordinal),
        ];
        return details
            .Where(detail => detail.Value.Length > 0)
            .Select(detail => $"  {Words.Safe(detail.Key)}: {Words.Safe(detail.Value)}")
            .Prepend(Title(entry));
    }

    private Command Build()
    {
        // Otherwise a misspelt option would be taken for a test's name.
        tests.Validators.Add(result =>
        {
            if (
                result.Tokens.FirstOrDefault(token =>
                    string.IsNullOrWhiteSpace(token.Value) || token.Value.StartsWith("--", StringComparison.Ordinal)
                ) is
                { } bad
            )
            {
                result.AddError($"'{Words.Safe(bad.Value.Split('=')[0])}' is neither an option nor a test's name.");
            }
        });

        var list = new Command("list", "Prints the quarantined tests.") { format }.WithExamples(
            "quarantine list --list quarantine.json",
            "quarantine list --list redis://localhost:6379 --format csv"
        );
        var add = new Command("add", "Quarantines tests.") { tests, reason, fields }.WithExamples(
            "quarantine add Shop.CartTests.Checkout --list quarantine.json",
            "quarantine add \"Shop.CartTests.Totals(count: 2)\" --list quarantine.csv --assembly Shop.Tests --reason \"races the cache\" --field owner=ana"
        );
        var remove = new Command("remove", "Takes tests off the list. Exits with 1 if one is not on it.")
        {
            tests,
        }.WithExamples("quarantine remove Shop.CartTests.Checkout --list quarantine.json");
        list.SetAction(List);
        add.SetAction(Add);
        remove.SetAction(Remove);
        return new("quarantine", "Shows and edits the list of flaky tests whose failures do not fail a run.")
        {
            location,
            store,
            testAssembly,
            assembly,
            list,
            add,
            remove,
        };
    }

    private int List(ParseResult command)
    {
        using var list = Open(command, mustExist: true);
        var entries = list.Load()
            .Where(entry => entry.Assembly.Length == 0 || InAssembly(command, entry))
            .OrderBy(entry => entry.Key, StringComparer.Ordinal)
            .ToList();
        command.InvocationConfiguration.Output.Write(
            command.GetValue(format) switch
            {
                Format.Json => QuarantineJson.Format(entries),
                Format.Csv => QuarantineCsv.Format(entries),
                _ => string.Concat(
                    entries
                        .SelectMany(Describe)
                        .Append($"{Words.Count(entries.Count, "test")} in quarantine")
                        .Select(line => line + Environment.NewLine)
                ),
            }
        );
        return ExitCodes.Passed;
    }

    private int Add(ParseResult command)
    {
        var given = new Dictionary<string, string> { ["reason"] = command.GetValue(reason) ?? "" };
        foreach (var field in command.GetValue(fields) ?? [])
        {
            var parts = field.Split('=', 2);
            given[parts[0]] =
                parts.Length == 2
                    ? parts[1]
                    : throw WrongUse($"--field is '{Words.Safe(field)}'. It accepts name=value.");
        }

        var extra = Options(command, given).Fields;
        var entries = Names(command)
            .Select(test => new QuarantineEntry
            {
                Assembly = AssemblyName(command),
                Test = test,
                Added = DateTimeOffset.UtcNow,
            })
            .ToList();
        var wasListed = new ConcurrentDictionary<string, bool>();
        using var list = Open(command, mustExist: false);
        list.Update([.. entries.Select(entry => new QuarantineChange(entry.Key, current =>
            {
                wasListed[entry.Key] = current is not null;
                var next = QuarantineEntries.Copy(current ?? entry);
                next.Fields = QuarantineFields.Merge(next.Fields.Concat(extra));
                return next;
            }))]);
        entries.ForEach(entry =>
            command.InvocationConfiguration.Output.WriteLine(
                $"{(wasListed.GetValueOrDefault(entry.Key) ? "already listed:" : "added")} {Title(entry)}"
            )
        );
        return ExitCodes.Passed;
    }

    private int Remove(ParseResult command)
    {
        using var list = Open(command, mustExist: true);
        var names = Names(command);
        var found = list.Load().Where(entry => names.Contains(entry.Test) && InAssembly(command, entry)).ToList();
        list.Update([.. found.Select(entry => new QuarantineChange(entry.Key, _ => null))]);
        found.ForEach(entry => command.InvocationConfiguration.Output.WriteLine($"removed {Title(entry)}"));

        names.ExceptWith(found.Select(entry => entry.Test));
        foreach (var name in names)
        {
            command.InvocationConfiguration.Error.WriteLine(
                $"error: '{Words.Safe(name)}' is not on the list{(AssemblyName(command).Length > 0 ? " under that assembly" : "")}."
            );
        }

        return names.Count == 0 ? ExitCodes.Passed : ExitCodes.Failed;
    }

    private HashSet<string> Names(ParseResult command) => [.. command.GetRequiredValue(tests).Select(StoredText.Name)];

    private string AssemblyName(ParseResult command) => StoredText.Name(command.GetValue(assembly) ?? "");

    private bool InAssembly(ParseResult command, QuarantineEntry entry) =>
        AssemblyName(command) is var name
        && (name.Length == 0 || name.Equals(entry.Assembly, StringComparison.OrdinalIgnoreCase));

    private QuarantineOptions Options(ParseResult command, Dictionary<string, string> extra)
    {
        var values = new Dictionary<string, string>
        {
            [QuarantineOptions.Property] = command.GetValue(location)
                ?? Environment.GetEnvironmentVariable(QuarantineOptions.Property)
                ?? "",
            ["ParallelQuarantineStore"] = command.GetValue(store) ?? "",
        };
        return QuarantineOptions.Read(new(values), extra)
            ?? throw WrongUse($"Name the list with --list or the variable {QuarantineOptions.Property}.");
    }

    private QuarantineList Open(ParseResult command, bool mustExist)
    {
        var options = Options(command, []);
        if (options.Kind == QuarantineStoreKind.User && string.IsNullOrWhiteSpace(command.GetValue(testAssembly)))
        {
            throw WrongUse("--store needs --test-assembly.");
        }

        return mustExist && options.Kind == QuarantineStoreKind.File && !Path.Exists(options.Location)
            ? throw new UserErrorException(UserErrorException.BadFile, $"{options.Shown} does not exist.")
            : new(options, command.GetValue(testAssembly) ?? "", TimeProvider.System);
    }
}
