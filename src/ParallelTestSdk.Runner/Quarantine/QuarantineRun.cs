using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Quarantine;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Runner.Quarantine;

/// <summary>Quarantine in one run: the list as it was at the start, and what the results change in it.</summary>
internal sealed class QuarantineRun
{
    private readonly QuarantineList list;

    /// <summary>Null if the list could not be read.</summary>
    private readonly QuarantineTally? tally;
    private readonly TimeProvider time;
    private bool closed;

    private QuarantineRun(QuarantineList list, QuarantineTally? tally, TimeProvider time)
    {
        this.list = list;
        this.tally = tally;
        this.time = time;
        Handler = new ExcusingHandler(tally);
    }

    /// <summary>Must be the last of the retry handlers, so that it sees whether a retry was asked for.</summary>
    public IRetryHandler Handler { get; }

    /// <summary>Null, like <see cref="Unmatched"/>, if the list could not be read.</summary>
    private EntryNames? Names { get; init; }

    private UnmatchedEntries? Unmatched { get; init; }

    /// <param name="scope">Without it, an entry matches only by its full name.</param>
    /// <exception cref="UserErrorException">
    /// The file is damaged, the URL is malformed, or the user's store cannot be made.
    /// </exception>
    public static QuarantineRun Open(
        QuarantineOptions options,
        string testAssemblyPath,
        Action<string> warn,
        TimeProvider? time = null,
        QuarantineScope? scope = null
    )
    {
        time ??= TimeProvider.System;
        var list = new QuarantineList(options, testAssemblyPath, time);
        if (options is { Kind: QuarantineStoreKind.File, Record: false } && !File.Exists(options.Location))
        {
            warn($"the quarantine list {options.DisplayName} does not exist, so no failure is excused.");
        }

        try
        {
            var entries = list.Load();
            if (DiagnosticLog.IsOn)
            {
                DiagnosticLog.Write($"quarantine: {entries.Count} entries were read from a {options.Kind} store");
            }

            var assembly = Path.GetFileNameWithoutExtension(testAssemblyPath);
            scope ??= new QuarantineScope(new Inventory(assembly, []));
            var names = new EntryNames(entries, scope);
            var entriesByName = entries.Where(entry => QuarantineEntries.AppliesTo(entry, assembly)).ToLookup(names.Of);
            return new QuarantineRun(list, new QuarantineTally(options, assembly, entriesByName), time)
            {
                Names = names,
                Unmatched = new UnmatchedEntries(entries, names, scope),
            };
        }
        catch (IOException error)
        {
            var recording = options.Record ? ", and nothing is recorded" : "";
            warn($"{error.Message} No failure is excused{recording}.");
            return new QuarantineRun(list, tally: null, time);
        }
    }

    /// <summary>Warnings of short names that could mean another test.</summary>
    public List<string> RefusedNames() => Words.FirstWarnings([.. Names?.Refusals ?? []]);

    /// <summary>Warnings of entries that match neither a listed test nor a reported one.</summary>
    public List<string> UnmatchedNames() => Words.FirstWarnings(Unmatched?.Describe() ?? []);

    /// <summary>Takes the test of each result that a host gave, whatever its outcome.</summary>
    public void NoteReported(TestEntry test) => Unmatched?.Observe(test);

    /// <summary>Takes a final result with its real outcome. A test that was skipped or did not run has none.</summary>
    /// <param name="testName">The <see cref="TestAttempt.Name"/>, which rows may share.</param>
    /// <param name="passed">Whether the last attempt passed.</param>
    /// <param name="lastFailure">The last failed attempt's message. With a pass, it marks a flaky test.</param>
    public void Observe(string testName, bool passed, string? lastFailure) =>
        tally?.Observe(testName, passed, lastFailure);

    /// <summary>Writes what the run changes to the list, and closes the store.</summary>
    /// <returns>Lines to print. One that starts with a space is a detail of the line above it.</returns>
    public IReadOnlyList<string> Close()
    {
        if (closed)
        {
            return [];
        }

        closed = true;
        using (list)
        {
            return tally is null ? [] : UpdateList(tally);
        }
    }

    private List<string> UpdateList(QuarantineTally results)
    {
        try
        {
            var changes = results.Changes(time.GetUtcNow());
            if (changes.Count > 0)
            {
                if (DiagnosticLog.IsOn)
                {
                    DiagnosticLog.Write($"quarantine: applying {changes.Count} changes");
                }

                list.Update(changes);
            }

            return [.. results.DescribeRun(), .. results.DescribeChanges()];
        }
        catch (UserErrorException error)
        {
            return [.. results.DescribeRun(), $"the quarantine list was not updated. {error.MessageWithCode}"];
        }
        catch (IOException error)
        {
            return [.. results.DescribeRun(), error.Message];
        }
    }

    private sealed class ExcusingHandler(QuarantineTally? tally) : IRetryHandler
    {
        public void Handle(TestAttempt attempt)
        {
            var isFinalFailure = attempt is { Outcome: AttemptOutcome.Failed, RetryDelay: null };
            if (isFinalFailure && tally is not null && tally.IsListed(attempt.Name))
            {
                attempt.Outcome = AttemptOutcome.Skipped;
                attempt.AddNote("Quarantined: this test failed, and its failure does not fail the run.");
            }
        }
    }
}
