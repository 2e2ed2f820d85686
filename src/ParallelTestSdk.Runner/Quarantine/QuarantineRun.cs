using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Quarantine;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;

namespace ParallelTestSdk.Runner.Quarantine;

/// <summary>Quarantine in one run: the list as it was at the start, and what the results change in it.</summary>
internal sealed class QuarantineRun
{
    private readonly QuarantineList list;
    private readonly QuarantineTally? tally;
    private readonly TimeProvider time;
    private bool closed;

    private QuarantineRun(QuarantineList list, QuarantineTally? tally, TimeProvider time) =>
        (this.list, this.tally, this.time, Handler) = (list, tally, time, new Excuse(tally));

    /// <summary>Belongs last in the chain, where it sees whether a retry was asked for.</summary>
    public IRetryHandler Handler { get; }

    /// <exception cref="UserErrorException">The file is damaged, the URL is malformed, or the user's store cannot be made.</exception>
    public static QuarantineRun Open(
        QuarantineOptions options,
        string testAssemblyPath,
        Action<string> warn,
        TimeProvider? time = null
    )
    {
        time ??= TimeProvider.System;
        var list = new QuarantineList(options, testAssemblyPath, time);
        if (options is { Kind: QuarantineStoreKind.File, Record: false } && !File.Exists(options.Location))
        {
            warn($"the quarantine list {options.Shown} does not exist, so no failure is excused.");
        }

        try
        {
            return new(list, new(options, Path.GetFileNameWithoutExtension(testAssemblyPath), list.Load()), time);
        }
        catch (IOException error)
        {
            warn($"{error.Message} No failure is excused{(options.Record ? ", and nothing is recorded" : "")}.");
            return new(list, null, time);
        }
    }

    /// <summary>Takes a final result with its real outcome. A test that was skipped or did not run has none.</summary>
    /// <param name="testName">The <see cref="TestAttempt.Name"/>, which rows may share.</param>
    /// <param name="passed">Whether the last attempt passed.</param>
    /// <param name="lastFailure">The message of the last attempt that failed. With a pass, it marks a flaky test.</param>
    public void Observe(string testName, bool passed, string? lastFailure) =>
        tally?.Observe(testName, passed, lastFailure);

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
            if (tally is null)
            {
                return [];
            }

            try
            {
                if (tally.Changes(time.GetUtcNow()) is { Count: > 0 } changes)
                {
                    list.Update(changes);
                }

                return [.. tally.DescribeRun(), .. tally.DescribeChanges()];
            }
            catch (Exception error) when (error is IOException or UserErrorException)
            {
                return
                [
                    .. tally.DescribeRun(),
                    error is UserErrorException bad
                        ? $"the quarantine list was not updated. {bad.Coded}"
                        : error.Message,
                ];
            }
        }
    }

    private sealed class Excuse(QuarantineTally? tally) : IRetryHandler
    {
        public void Handle(TestAttempt attempt)
        {
            if (
                attempt is { Outcome: AttemptOutcome.Failed, RetryDelay: null }
                && tally?.IsListed(attempt.Name) == true
            )
            {
                attempt.Outcome = AttemptOutcome.Skipped;
                attempt.AddNote("Quarantined: this test failed, and its failure does not fail the run.");
            }
        }
    }
}
