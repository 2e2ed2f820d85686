using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;

namespace ParallelTestSdk.Core.Impact;

/// <summary>A host that has ended.</summary>
/// <param name="Results">As the host reported them, before any retry or quarantine.</param>
/// <param name="Hits">Its file of <see cref="HitLayout"/>.</param>
internal sealed record EndedHost(Batch Batch, BatchEnd End, List<TestResult> Results, byte[] Hits);

/// <summary>Decides which of a run's hosts earn a receipt, and why the classes of the others get none.</summary>
/// <param name="selected">All of the run's tests, by which a class's receipt is recognised.</param>
internal sealed class HostRecords(CodeMap code, Inventory selected, RunStamp run)
{
    public const string Failed = "it failed last time";

    private readonly HitFile hitFile = new(code.Assemblies);
    private readonly Dictionary<string, TestClass> classes = selected.Classes.ToDictionary(entry => entry.Name);
    private readonly Dictionary<int, Receipt> receiptsByBatch = [];
    private readonly HashSet<int> completeBatches = [];
    private readonly HashSet<string> failedClasses = [];
    private readonly HashSet<string> startedClasses = [];
    private readonly List<Refusal> refusals = [];
    private string? stoppedBecause;
    private bool failedOutsideTests;

    public void Add(EndedHost host)
    {
        var names = host.Batch.Tests.Select(test => test.Class).Distinct().ToList();
        var end = host.End;
        if (end.Errors.Count > 0 || host.Results.Exists(result => result.Outcome == Outcome.Failed))
        {
            Refuse(names, "its host had a failure last time", isCause: _ => false);
            return;
        }

        // A crash or a retry is reported as a failure, and a run that was stopped says nothing against a class.
        var isOrdinary = host.Batch is { Attempt: 1, Careful: false, Wider: null, IsWholeRequest: false };
        if (!isOrdinary || end is not { Death: null, InnerDeath: null })
        {
            return;
        }

        if (hitFile.WhyIncomplete(host.Hits) is { } why)
        {
            Refuse(names, why, isCause: _ => false);
            return;
        }

        var methods = hitFile.MethodsRun(host.Hits);
        if (methods.Find(method => method.Reach.HasFlag(Reach.StartsProcess)) is { } starter)
        {
            Refuse(names, $"{starter.Key} starts a process in its host", name => MayCall(name, starter, methods));
            return;
        }

        // Under MTP, a run in which no test passes must not become green by being skipped.
        if (host.Results.Exists(result => result.Outcome == Outcome.Passed))
        {
            receiptsByBatch[host.Batch.Id] = new Receipt(run, PassedIn(host), code.DependenciesOf(methods, names));
        }
    }

    public void On(RunEvent happened)
    {
        switch (happened)
        {
            case BatchStarted started:
                startedClasses.UnionWith(started.Batch.Tests.Select(test => test.Class));
                break;
            case BatchFinished { Complete: true } finished:
                completeBatches.Add(finished.Batch.Id);
                break;
            case TestFinished test when HasFailed(test):
                failedClasses.Add(test.Result.Test.Class);
                break;
            case RunStopped stopped:
                stoppedBecause = stopped.Why;
                break;
            case RunFailed fault:
                var isStop =
                    stoppedBecause is not null && fault.Text.StartsWith(stoppedBecause, StringComparison.Ordinal);
                failedOutsideTests |= !isStop;
                break;
        }
    }

    private static bool HasFailed(TestFinished test) =>
        test.Result.Outcome == Outcome.Failed
        || test.Earlier.Count > 0
        || test.ChangedFrom is not null
        || test.Quarantined;

    /// <summary>Call it after the teardowns, since a run with nothing to do would not repeat one that failed.</summary>
    public (List<Receipt> Earned, List<Refusal> Refused) Close()
    {
        var earned = receiptsByBatch.Where(entry => completeBatches.Contains(entry.Key)).Select(entry => entry.Value);
        var failed = failedClasses.Select(name => new Refusal(run.Generation, name, Failed, IsCause: true));
        if (failedOutsideTests)
        {
            Refuse(startedClasses, "its last run failed outside any test", isCause: _ => false);
        }

        return ([.. earned], [.. failed, .. refusals]);
    }

    /// <summary>A guess from the class's own methods, which decides only how the next run's batches are cut.</summary>
    private static bool MayCall(string className, CodePart starter, List<CodePart> methodsRun)
    {
        var ofClass = methodsRun.Where(method => method.DeclaringType == CodePart.TypePrefix + className);
        return ofClass.Any(method => method.Uses.Contains(starter.DeclaringType));
    }

    private List<PassedClass> PassedIn(EndedHost host)
    {
        var results = host.Results.ToLookup(result => result.Test.Class);
        var passed = new List<PassedClass>();
        foreach (var tests in host.Batch.Tests.GroupBy(test => test.Class))
        {
            var name = tests.Key;
            if (WhyInDoubt(name, results[name]) is { } why)
            {
                Refuse([name], why, isCause: _ => false);
                continue;
            }

            var seconds = results[name].Sum(result => result.Seconds);
            passed.Add(new PassedClass(name, PassedClass.DigestOf(classes[name]), tests.Count(), seconds));
        }

        return passed;
    }

    private string? WhyInDoubt(string className, IEnumerable<TestResult> results)
    {
        if (code.TypesOf(className).Count == 0)
        {
            return "its type was not found in the projects' assemblies";
        }

        // What made it skip, such as a missing database, may be different next time.
        var skipped = results
            .Where(result => result.Outcome == Outcome.Skipped)
            .DistinctBy(result => result.Test.Method);
        return skipped.FirstOrDefault(result => !code.IsAlwaysIgnored(result.Test)) is { } undecided
            ? $"{undecided.Test.Method} skipped itself last time"
            : null;
    }

    private void Refuse(IEnumerable<string> names, string why, Func<string, bool> isCause) =>
        refusals.AddRange(names.Select(name => new Refusal(run.Generation, name, why, isCause(name))));
}
