namespace ParallelTestSdk.Benchmarks.Versions;

/// <summary>Compares runs of one built stack with its plain run, and prints what it finds.</summary>
internal sealed class StackComparison(VersionStack stack, string folder)
{
    private const string NoWorkers = "-p:ParallelWorkers=0";
    private const string TwoWorkers = "-p:ParallelWorkers=2";

    private bool isSame = true;

    /// <param name="quick">Compares only the whole suite on two workers.</param>
    /// <returns>False on any difference.</returns>
    public bool Run(bool quick)
    {
        var plain = StackRun.Start(folder, [NoWorkers]);
        if (plain.Verdict.Passed == 0)
        {
            Report("plain", plain, "no test passes even without the package");
            return false;
        }

        var sharded = StackRun.Start(folder, [TwoWorkers]);
        Report("whole", sharded, Difference(plain, sharded) ?? UnexpectedWay(sharded));
        if (quick || sharded.WhyPlain is not null)
        {
            return isSame;
        }

        // The run before has logged times, by which so short a suite is left to one host.
        var oneHost = StackRun.Start(folder, []);
        Report("default", oneHost, Difference(plain, oneHost));

        var plainFiltered = StackRun.Start(folder, [NoWorkers, .. stack.Family.Filter]);
        var filtered = StackRun.Start(folder, [TwoWorkers, .. stack.Family.Filter]);
        Report("filter", filtered, Difference(plainFiltered, filtered));

        var faulty = StackRun.Start(folder, [TwoWorkers, "-p:ParallelRetries=1"], withFaults: true);
        Report("faults", faulty, DifferenceUnderFaults(plain, faulty));
        return isSame;
    }

    private static string? Difference(StackRun plain, StackRun run)
    {
        if (run.Verdict != plain.Verdict)
        {
            return $"{run.Verdict}, but plainly {plain.Verdict}";
        }

        return run.Ran.SequenceEqual(plain.Ran) ? null : DescribeRecords(plain, run);
    }

    /// <summary>Flaky tests must pass on their retry, and the crash must fail only its own test.</summary>
    private static string? DifferenceUnderFaults(StackRun plain, StackRun run)
    {
        var expected = plain.Verdict with { Passed = plain.Verdict.Passed - 1, Failed = plain.Verdict.Failed + 1 };
        if (run.Verdict != expected)
        {
            return $"{run.Verdict}, not {expected}";
        }

        // NUnit before 3.13 may be unable to load a class with rows.
        var flaky = plain.Ran.Intersect([StackSource.FlakyTest, StackSource.FlakyRow]);
        var wereRetried = flaky.All(name => run.Ran.Count(test => test == name) > 1);
        return wereRetried && run.Ran.Distinct().SequenceEqual(plain.Ran) ? null : DescribeRecords(plain, run);
    }

    private static string DescribeRecords(StackRun plain, StackRun run) =>
        $"it ran {string.Join(' ', run.Ran)}, but plainly {string.Join(' ', plain.Ran)}";

    private static string Way(StackRun run)
    {
        if (run.WhyPlain is { } why)
        {
            return $"ran plainly ({why})";
        }

        return run.Hosts > 1 ? "sharded" : "ran in one host";
    }

    private string? UnexpectedWay(StackRun run)
    {
        if (stack.MustShard && run.Hosts < 2)
        {
            return "it should be sharded";
        }

        return stack.MustRunPlainly && run.WhyPlain is null ? "it should run plainly" : null;
    }

    private void Report(string check, StackRun run, string? difference)
    {
        if (difference is null)
        {
            Console.WriteLine($"  {check, -8}same, {Way(run)}");
            return;
        }

        isSame = false;
        Console.WriteLine($"  {check, -8}DIFFERENT, {Way(run)}: {difference}");
        Console.Error.WriteLine($"{stack.Name}, {check}:\n{run.Output}");
    }
}
