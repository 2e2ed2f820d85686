using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>
/// Gives the tests that a healthy host did not report another chance, since the framework may have misread our
/// selection. They run with their whole classes, and then in a plain run. Only then have they vanished.
/// </summary>
/// <param name="plan">Null if the user's request runs unchanged, where no selection of ours can be at fault.</param>
/// <param name="versions">Names the test packages and their versions.</param>
internal sealed class SafetyNet(Plan? plan, RunOptions options, EventStream events, Func<string> versions)
{
    /// <summary>A plain run would also run the tests that the user's lists, or a replay, leave out.</summary>
    private readonly bool mayRunPlainly =
        options.Include is null && options.Exclude is null && options.Experiment?.Replay is null;

    private readonly HashSet<TestEntry> vanished = [];
    private readonly HashSet<string> warnedOf = [];
    private string? firstRefusal;

    /// <summary>A plain run here also has other nodes' tests.</summary>
    public bool IsOneOfSeveralNodes => options.Shard is not null || options.Queue is not null;

    /// <summary>Whether a wider job would follow if the job's host reported nothing.</summary>
    public bool CanWiden(Job job) => NextWidth(job, NotVanished(job.Tests)) is not null;

    /// <param name="missing">The job's tests that a healthy host did not report.</param>
    /// <param name="refusal">See <see cref="BatchEnd.Refusal"/>.</param>
    /// <returns>The job that tries them with a wider selection, or null if there is none.</returns>
    public Job? Widen(Job job, List<TestEntry> missing, string? refusal)
    {
        var tests = NotVanished(missing);
        if (NextWidth(job, tests) is not { } width)
        {
            return null;
        }

        firstRefusal ??= refusal;
        DiagnosticLog.Write($"{Words.Count(tests.Count, "test")} had no result; the next selection is {width}");
        return job.Remainder(tests) with { Careful = job.Careful, Width = width };
    }

    /// <summary>Notes that no selection found these tests, so that their retries are not widened again.</summary>
    /// <returns>The message with which they fail.</returns>
    public string GiveUp(Job job, List<TestEntry> tests)
    {
        vanished.UnionWith(tests);
        if (job.Width == SelectionWidth.Everything)
        {
            return "This test has no result. Discovery listed it, but neither its host nor a plain run reported it.";
        }

        WarnOnce(nameof(GiveUp), $"{NoResultFor(tests)}, and a plain run would run tests that you have left out");
        return "This test has no result. Its host ended without reporting it.";
    }

    /// <summary>Sets what the host of a wide job is asked to run, and tells the user why.</summary>
    public Batch Prepare(Batch batch, Job job)
    {
        if (job.Width == SelectionWidth.Exact)
        {
            return batch;
        }

        var cause = NoResultFor(batch.Tests);
        var runsPlainly = job.Width == SelectionWidth.Everything;
        var remedy = runsPlainly ? "the suite runs plainly in one host" : "their whole classes run";
        WarnOnce(remedy, $"{cause}, so {remedy}, and only the missing results count");
        return batch with
        {
            Wider = runsPlainly ? [] : WholeClassesOf(batch.Tests),
            Serial = batch.Serial || (runsPlainly && plan!.AllUnits.Any(unit => unit.Serial)),
            // The failures of other tests are dropped, so the framework must not fail the run for them.
            MayExcuse = true,
        };
    }

    /// <summary>A plain run gave results under other names in place of these tests.</summary>
    public void NamesDiffered(List<TestEntry> tests) =>
        WarnOnce(
            nameof(NamesDiffered),
            $"a plain run reported other names than discovery for {Describe(tests)}, and its results count"
        );

    /// <summary>A host ran a test of a class that it was not given.</summary>
    public void SelectionIgnored(TestEntry test) =>
        WarnOnce(
            nameof(SelectionIgnored),
            $"a host ran {Words.Safe(test.FullName)}, which it was not given; tests may run more than once, "
                + "but each counts once"
        );

    private static string Describe(IReadOnlyList<TestEntry> tests) =>
        $"{Words.Count(tests.Count, "test")} ({Words.FirstFew([.. tests.Select(test => test.FullName)])})";

    private static string NoResultFor(IReadOnlyList<TestEntry> tests) =>
        $"our selection gave no result for {Describe(tests)}";

    /// <summary>A host may quote our filter, in whose escaped text the log would not recognise a password.</summary>
    private static string Unescape(string refusal)
    {
        var text = refusal;
        foreach (var special in "()&|=!~'")
        {
            text = text.Replace($"\\{special}", $"{special}", StringComparison.Ordinal);
        }

        return text;
    }

    private List<TestEntry> NotVanished(IEnumerable<TestEntry> tests) =>
        [.. tests.Where(test => !vanished.Contains(test))];

    private SelectionWidth? NextWidth(Job job, List<TestEntry> tests)
    {
        if (plan is null || tests.Count == 0 || job.Width == SelectionWidth.Everything)
        {
            return null;
        }

        if (job.Width == SelectionWidth.Exact && !WholeClassesOf(tests).ToHashSet().IsSubsetOf(job.Tests))
        {
            return SelectionWidth.WholeClasses;
        }

        return mayRunPlainly ? SelectionWidth.Everything : null;
    }

    private List<TestEntry> WholeClassesOf(IEnumerable<TestEntry> tests)
    {
        var names = tests.Select(test => test.Class).ToHashSet();
        var units = plan!.AllUnits.Where(unit => unit.Tests.Any(test => names.Contains(test.Class))).ToList();
        names.UnionWith(units.SelectMany(unit => unit.Tests).Select(test => test.Class));
        var classes = plan.Inventory.Classes.Where(testClass => names.Contains(testClass.Name));
        return [.. classes.SelectMany(testClass => testClass.Tests)];
    }

    private void WarnOnce(string kind, string text)
    {
        var isNew = warnedOf.Add(kind);
        if (isNew)
        {
            var refusal = firstRefusal is null ? "" : $"; the host said: {Words.Safe(Unescape(firstRefusal))}";
            events.Emit(new Warned(WarningCode.SelectionFailed, $"{text} ({versions()}){refusal}"));
        }
    }
}
