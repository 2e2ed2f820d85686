using ParallelTestSdk.Core.Discovery;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>A class that a running batch has no result of, and the weight of its tests there.</summary>
internal sealed record WaitingClass(string Name, double Weight);

/// <summary>
/// How far a running batch has come, judging by its results. A weight is an estimate in the plan's seconds, which are
/// no times if the plan has none.
/// </summary>
internal sealed class BatchProgress
{
    private readonly Dictionary<string, ClassProgress> classes = [];

    public BatchProgress(Job job, double now)
    {
        StartedAt = now;
        foreach (var unit in job.Units)
        {
            foreach (var tests in unit.Tests.GroupBy(test => test.Class))
            {
                if (!classes.TryGetValue(tests.Key, out var progress))
                {
                    classes[tests.Key] = progress = new ClassProgress();
                }

                var count = tests.Count();
                progress.TestsLeft += count;
                progress.WeightLeft += unit.Seconds * count / unit.Tests.Count;
            }
        }

        WeightLeft = job.Units.Sum(unit => unit.Seconds);
    }

    public double StartedAt { get; }

    /// <summary>When its first test began, or null before it has a result.</summary>
    public double? TestingSince { get; private set; }

    public double LastResultAt { get; private set; }

    /// <summary>When its host last came to another class, as far as results show.</summary>
    public double? LastBoundaryAt { get; private set; }

    public double WeightDone { get; private set; }

    public double WeightLeft { get; private set; }

    /// <summary>What is left of the classes that have been started.</summary>
    public double WeightLeftOfStarted =>
        classes.Values.Where(progress => progress.HasStarted).Sum(progress => progress.WeightLeft);

    /// <summary>What is done of the classes that have been started and are not finished.</summary>
    public double WeightDoneOfOpen =>
        classes.Values.Where(progress => progress.TestsLeft > 0).Sum(progress => progress.WeightDone);

    public bool HasStartedAny => classes.Values.Any(progress => progress.HasStarted);

    public int ClassCount => classes.Count;

    public IEnumerable<WaitingClass> Waiting =>
        classes
            .Where(entry => !entry.Value.HasStarted)
            .Select(entry => new WaitingClass(entry.Key, entry.Value.WeightLeft));

    public bool HasStarted(string className) => classes.GetValueOrDefault(className) is { HasStarted: true };

    public void Reported(TestResult result, double now)
    {
        TestingSince ??= Math.Max(StartedAt, now - result.Seconds);
        LastResultAt = now;
        if (!classes.TryGetValue(result.Test.Class, out var progress) || progress.TestsLeft == 0)
        {
            return;
        }

        if (progress.WeightDone == 0)
        {
            LastBoundaryAt = Math.Max(StartedAt, now - result.Seconds);
        }

        var weight = progress.WeightLeft / progress.TestsLeft;
        progress.HasStarted = true;
        progress.TestsLeft--;
        progress.WeightLeft -= weight;
        progress.WeightDone += weight;
        WeightLeft -= weight;
        WeightDone += weight;
        if (progress.TestsLeft == 0)
        {
            LastBoundaryAt = now;
        }
    }

    /// <summary>The host would not give the class back, which mostly means that it is in its first test.</summary>
    public void Keep(string className) => classes[className].HasStarted = true;

    public void Remove(string className)
    {
        if (classes.Remove(className, out var progress))
        {
            WeightLeft -= progress.WeightLeft;
        }
    }

    private sealed class ClassProgress
    {
        public bool HasStarted { get; set; }

        public int TestsLeft { get; set; }

        public double WeightLeft { get; set; }

        public double WeightDone { get; set; }
    }
}
