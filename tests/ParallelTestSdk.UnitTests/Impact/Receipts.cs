using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Impact;
using ParallelTestSdk.Core.WorkSettings;

namespace ParallelTestSdk.UnitTests.Impact;

/// <summary>Builds in which each class depends on one method of its own name.</summary>
internal static class Receipts
{
    public static readonly Inventory Suite = Suites.Of(("A", 2), ("B", 2), ("C", 2));

    public static SuiteInputs Inputs =>
        new(SettingsDigest.Parse("0011:Configuration=22")) { Hashes = { ["the file a"] = 1 } };

    /// <param name="edited">The classes whose methods differ from those of the first build.</param>
    public static PartTable Build(params string[] edited)
    {
        var parts = new PartTable();
        foreach (var testClass in Suite.Classes)
        {
            parts.Add(MethodOf(testClass.Name), edited.Contains(testClass.Name) ? 2UL : 1);
        }

        return parts;
    }

    public static TestClass Class(string name) => Suite.Classes.Single(testClass => testClass.Name == name);

    /// <param name="classes">One letter for each.</param>
    public static Receipt ReceiptOf(RunStamp run, string classes, int tests = 2)
    {
        var names = classes.Select(letter => $"{letter}").ToList();
        var passed = names.ConvertAll(name => new PassedClass(
            name,
            PassedClass.DigestOf(Class(name)),
            tests,
            Seconds: 1.5
        ));
        return new Receipt(run, passed, Build().Select(names.Select(MethodOf)));
    }

    /// <summary>The store after a run in which these hosts passed and these classes failed.</summary>
    public static ReceiptSet After(
        List<ReceiptSet> store,
        PartTable build,
        string[] hosts,
        string failed = "",
        ulong shardOf = 0
    )
    {
        var book = new ReceiptBook(store, Inputs, build);
        var run = new RunStamp(book.NextGeneration, Id: string.Concat(hosts).Sum(letter => letter), shardOf);
        var refused = failed.Select(name => new Refusal(run.Generation, $"{name}", HostRecords.Failed, IsCause: true));
        return book.With([.. hosts.Select(host => ReceiptOf(run, host))], [.. refused], written: [], exists: _ => true);
    }

    /// <summary>Each class that must run, with its reason.</summary>
    public static string MustRun(List<ReceiptSet> store, PartTable build, SuiteInputs? inputs = null)
    {
        var book = new ReceiptBook(store, inputs ?? Inputs, build);
        var running = Suite.Classes.Where(testClass => book.Of(testClass).WhyItRuns is not null);
        return string.Join("; ", running.Select(testClass => $"{testClass.Name}: {book.Of(testClass).WhyItRuns}"));
    }

    private static string MethodOf(string className) => $"the method {className}()";
}
