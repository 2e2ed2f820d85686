using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Planning;

/// <summary>How long each class is expected to take, according to the runtime log.</summary>
internal sealed class Estimates
{
    /// <summary>The log's resolution. If instant classes weighed nothing, they would all land on one worker.</summary>
    public const double MinSeconds = 0.001;

    /// <summary>The log covers a suite when no more than this fraction of it is a guess.</summary>
    public const double MaxUnloggedFraction = 0.1;

    private readonly Dictionary<string, double> logged = [];

    /// <param name="unknownRuntime">The user's time for a class that the log lacks. Null takes the median.</param>
    public Estimates(Inventory inventory, RuntimeLog log, double? unknownRuntime)
    {
        foreach (var testClass in inventory.Classes)
        {
            if (log.Find(inventory.Assembly, testClass.Name) is { } seconds)
            {
                logged[testClass.Name] = seconds;
            }
        }

        GuessedSeconds = unknownRuntime;
        if (unknownRuntime is null && logged.Count > 0)
        {
            GuessedSeconds = Median([.. logged.Values]);
        }

        UnloggedClasses = inventory.Classes.Count - logged.Count;
        if (UnloggedClasses > 0)
        {
            var unloggedSeconds = inventory.Classes.Where(testClass => !IsLogged(testClass)).Sum(Of);
            var fractionOfClasses = (double)UnloggedClasses / inventory.Classes.Count;
            var fractionOfTime = unloggedSeconds / inventory.Classes.Sum(Of);
            UnloggedFraction = Math.Max(fractionOfClasses, fractionOfTime);
        }
    }

    /// <summary>The time that is assumed for a class that the log lacks, or null if nothing suggests one.</summary>
    public double? GuessedSeconds { get; }

    public int UnloggedClasses { get; }

    /// <summary>The fraction of the classes that the log lacks, or of their time if that is more.</summary>
    public double UnloggedFraction { get; }

    /// <summary>False when there is no time to go by, and the estimates only count tests.</summary>
    public bool AreTimes => GuessedSeconds is not null;

    public bool CoverSuite => AreTimes && UnloggedFraction <= MaxUnloggedFraction;

    public bool IsLogged(TestClass testClass) => logged.ContainsKey(testClass.Name);

    public double Of(TestClass testClass)
    {
        if (!logged.TryGetValue(testClass.Name, out var seconds))
        {
            seconds = GuessedSeconds ?? testClass.Tests.Count;
        }

        return Math.Max(MinSeconds, seconds);
    }

    /// <summary>Sorts the array in place.</summary>
    public static double Median(double[] values)
    {
        Array.Sort(values);
        return (values[(values.Length - 1) / 2] + values[values.Length / 2]) / 2;
    }
}
