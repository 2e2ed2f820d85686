using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.Planning;

/// <summary>How long each class is expected to take, according to the runtime log, or else to its code.</summary>
internal sealed class Estimates
{
    /// <summary>The log's resolution. If instant classes weighed nothing, they would all land on one worker.</summary>
    public const double MinSeconds = 0.001;

    /// <summary>The log covers a suite when no more than this fraction of it is a guess.</summary>
    public const double MaxUnloggedFraction = 0.1;

    /// <summary>Without times, a test weighs 1, and this much more if it shows waiting.</summary>
    private const double WeightOfWaiting = 20;

    private const double WeightOfSleepSecond = 100;

    /// <summary>A test whose code has more than this usually skips or cancels some of its sleeps.</summary>
    private const double MaxSleepSecondsOfTest = 2;

    private readonly Dictionary<string, double> logged = [];
    private readonly Dictionary<string, double> weights = [];

    /// <param name="unknownRuntime">The user's time for a class that the log lacks. Null takes the median.</param>
    /// <param name="firstRun">Gives the classes' code if there are no times. Without it they weigh their tests.</param>
    public Estimates(Inventory inventory, RuntimeLog log, double? unknownRuntime, FirstRun? firstRun = null)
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

        if (!AreTimes && firstRun?.Classes is { } classes)
        {
            foreach (var testClass in inventory.Classes.Where(testClass => classes.ContainsKey(testClass.Name)))
            {
                weights[testClass.Name] = Weigh(testClass, classes[testClass.Name]);
            }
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

    /// <summary>False when there is no time to go by, and the estimates are only weights.</summary>
    public bool AreTimes => GuessedSeconds is not null;

    public bool CoverSuite => AreTimes && UnloggedFraction <= MaxUnloggedFraction;

    public bool IsLogged(TestClass testClass) => logged.ContainsKey(testClass.Name);

    public double Of(TestClass testClass)
    {
        if (!logged.TryGetValue(testClass.Name, out var seconds))
        {
            seconds = GuessedSeconds ?? weights.GetValueOrDefault(testClass.Name, testClass.Tests.Count);
        }

        return Math.Max(MinSeconds, seconds);
    }

    /// <summary>Sorts the array in place.</summary>
    public static double Median(double[] values)
    {
        Array.Sort(values);
        return (values[(values.Length - 1) / 2] + values[values.Length / 2]) / 2;
    }

    private static double Weigh(TestClass testClass, ClassCode code)
    {
        var weight = WeightOf(code.Once, maxSleepSeconds: double.MaxValue);
        foreach (var rows in testClass.Tests.GroupBy(test => test.Method))
        {
            var method = code.Tests.GetValueOrDefault(rows.Key[(rows.Key.LastIndexOf('.') + 1)..], CodeSigns.None);
            weight += rows.Count() * (1 + WeightOf(code.EachTest.Then(method), MaxSleepSecondsOfTest));
        }

        return weight;
    }

    private static double WeightOf(CodeSigns signs, double maxSleepSeconds) =>
        signs.Waits ? WeightOfWaiting + (WeightOfSleepSecond * Math.Min(signs.SleepSeconds, maxSleepSeconds)) : 0;
}
