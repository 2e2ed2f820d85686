namespace ParallelTestSdk.Core.Metadata;

/// <summary>What a method's code, with all that it calls, shows of the time that it takes.</summary>
internal sealed record CodeSigns
{
    public static readonly CodeSigns None = new();
    public static readonly CodeSigns Waiting = new() { Waits = true };
    public static readonly CodeSigns Unknown = new() { IsOpaque = true };

    /// <summary>Loops count as heavy if the numbers near them allow this many rounds.</summary>
    private const double ManyRounds = 10_000;

    /// <summary>The rounds that a loop is taken to make if the code has no larger number.</summary>
    private const double UsualRounds = 10;

    /// <summary>It sleeps, or uses a socket, a database, a process, a browser or a container.</summary>
    public bool Waits { get; init; }

    /// <summary>The sum of its constant sleeps and delays.</summary>
    public double SleepSeconds { get; init; }

    /// <summary>It sleeps for a time that is not constant, and that its caller may have passed.</summary>
    public bool SleepsForArgument { get; init; }

    /// <summary>It is recursive, or calls code of which we know nothing.</summary>
    public bool IsOpaque { get; init; }

    public bool ReadsClock { get; init; }

    /// <summary>How deeply its loops are nested.</summary>
    public int LoopDepth { get; init; }

    /// <summary>Its largest constant, which may be the bound of a loop.</summary>
    public double LargestNumber { get; init; }

    public bool IsQuick => !Waits && !IsOpaque && !MayComputeLong;

    private bool MayComputeLong =>
        LoopDepth > 0 && (ReadsClock || Math.Pow(Math.Max(UsualRounds, LargestNumber), LoopDepth) >= ManyRounds);

    /// <summary>The signs of running this and then the other.</summary>
    public CodeSigns Then(CodeSigns other)
    {
        if (ReferenceEquals(other, None))
        {
            return this;
        }

        return new CodeSigns
        {
            Waits = Waits || other.Waits,
            SleepSeconds = SleepSeconds + other.SleepSeconds,
            SleepsForArgument = SleepsForArgument || other.SleepsForArgument,
            IsOpaque = IsOpaque || other.IsOpaque,
            ReadsClock = ReadsClock || other.ReadsClock,
            LoopDepth = Math.Max(LoopDepth, other.LoopDepth),
            LargestNumber = Math.Max(LargestNumber, other.LargestNumber),
        };
    }

    /// <summary>The signs of running either this or the other.</summary>
    public CodeSigns Or(CodeSigns other) =>
        Then(other) with
        {
            SleepSeconds = Math.Max(SleepSeconds, other.SleepSeconds),
        };
}
