using System.Globalization;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Logging;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Timing;

/// <param name="Seconds">Wall time, with the fixture.</param>
/// <param name="Whole">All of the class's test methods ran.</param>
internal sealed record ClassTime(
    double Seconds,
    double FixtureSeconds,
    double CpuSeconds,
    long PeakBytes,
    int Tests,
    bool Whole
);

/// <summary>The unit in which a framework's marker keeps a class, and whether that runs alone.</summary>
internal sealed record ClassBond(string Unit, bool Alone);

/// <summary>
/// What this machine has measured beyond the runtime log. It is a file of its own so that the log can stay one number
/// for each class, which people can read and merge.
/// </summary>
internal sealed class Profile
{
    /// <summary>The <see cref="Startup"/> to assume until one has been measured.</summary>
    public const double DefaultStartup = 0.4;

    /// <summary>The seconds that a host needs to close and exit.</summary>
    private const double ExitCost = 0.15;

    /// <summary>The measured ratio of the delay between two waves to the start-up of one host.</summary>
    private const double WaveCostInStartups = 2.2;

    /// <summary>A long start-up is mostly waiting, which does not hold up the next wave.</summary>
    private const double MaxWaveCost = 1.5;

    private const double BusyLoad = 0.6;

    public Dictionary<string, ClassTime> Classes { get; } = [];

    /// <summary>The classes that the last full run found. Empty in the measurements of any other run.</summary>
    public HashSet<string> ExistingClasses { get; } = [];

    /// <summary>The times of the test methods of slow classes, to split them by.</summary>
    public Dictionary<string, double> Methods { get; } = [];

    /// <summary>The test methods that failed when they last ran.</summary>
    public HashSet<string> Failed { get; } = [];

    /// <summary>The classes that may not be split, as the last full run found them.</summary>
    public Dictionary<string, ClassBond> Bonds { get; } = [];

    public WallHistory Walls { get; } = new();

    /// <summary>The sum of the runtime log's times when the last of <see cref="Walls"/> was added.</summary>
    public double? LoggedSeconds { get; set; }

    /// <summary>How many workers ran tests.</summary>
    public int? Workers { get; set; }

    /// <summary>These are the measurements of a run in the platform's own host. It is not stored.</summary>
    public bool InOwnHost { get; set; }

    /// <summary>How many classes the framework is set to run at once in a host.</summary>
    public int? Threads { get; set; }

    /// <summary>The seconds of the coordinator's discovery pass.</summary>
    public double? Discovery { get; set; }

    /// <summary>The CPU seconds of a host outside its classes: its start, its own discovery, and coverage.</summary>
    public double? HostCpu { get; set; }

    /// <summary>The CPU seconds that the coordinator used while tests ran, mostly on their results.</summary>
    public double? RelayCpu { get; set; }

    /// <summary>The CPU seconds that other processes used while tests ran, such as a database server.</summary>
    public double? OtherCpu { get; set; }

    /// <summary>The fraction of the CPUs that all processes used while tests ran.</summary>
    public double? MachineLoad { get; set; }

    /// <summary>Seconds from a host's request to its first test: adapter start-up and assembly set-up.</summary>
    public double? Startup { get; set; }

    /// <summary>How many classes a host ran at once, on average.</summary>
    public double? Overlap { get; set; }

    /// <summary>The fraction of the CPUs that the hosts and the reporting of results used while tests ran.</summary>
    public double? Load { get; set; }

    /// <summary>The CPUs that a host used when it last had the machine to itself.</summary>
    public double? SoloCpus { get; set; }

    /// <summary>A host died in the last run, so the next needs the coordinator.</summary>
    public bool Crashed { get; set; }

    /// <summary>The <see cref="Digest"/> of the last run's filter, if that run came to its end.</summary>
    public string? Filter { get; set; }

    /// <summary>The seconds that one more batch costs a worker: start-up, and the host's closing and exit.</summary>
    public double HostCost => (Startup ?? DefaultStartup) + ExitCost;

    /// <summary>The seconds by which a wave of workers starts its tests later than the wave before.</summary>
    public double WaveCost => Math.Min(WaveCostInStartups * (Startup ?? DefaultStartup), MaxWaveCost);

    /// <summary>False if the load is not known.</summary>
    public bool CpusWereBusy => Load > BusyLoad;

    public static string Digest(string filter) =>
        filter.Length == 0 ? "" : StableHash.Of(filter).ToString("x16", CultureInfo.InvariantCulture);

    /// <summary>A profile only tunes a run, so one that cannot be read counts as empty.</summary>
    public static Profile Read(string path)
    {
        try
        {
            return Parse(File.Exists(path) ? TextFile.Read(path) : "");
        }
        catch (Exception error) when (MeansUnreadable(error))
        {
            DiagnosticLog.Swallowed(error);
            return new Profile();
        }
    }

    public static Profile Parse(string text) => ProfileFormat.Parse(text);

    public string Format() => ProfileFormat.Format(this);

    private static bool MeansUnreadable(Exception error) =>
        error
            is IOException
                or UnauthorizedAccessException
                or UserErrorException
                or FormatException
                or OverflowException;
}
