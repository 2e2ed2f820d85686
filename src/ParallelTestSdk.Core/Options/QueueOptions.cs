using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Options;

/// <summary>ParallelQueue and the properties that go with it. It is no record, since that would print the password.</summary>
internal sealed class QueueOptions
{
    public const string Property = "ParallelQueue";

    /// <summary>In the config of a run under Microsoft.Testing.Platform, where the SDK does not set SolutionPath.</summary>
    public const string MayBeSolution = "MayBeSolution";
    public const int MaxIdLength = 200;
    public const double UsualOutage = 60;

    public required string Url { get; init; }

    public required string RunId { get; init; }

    public required string NodeId { get; init; }

    /// <summary>This job's attempt, from 1, or null where no CI system counts them.</summary>
    public long? Attempt { get; init; }

    public double LeaseTimeout { get; init; } = 60;

    /// <summary>The seconds for which the server may be out of reach.</summary>
    public double Outage { get; init; } = UsualOutage;

    /// <summary>The seconds for which a run's keys outlive its last node.</summary>
    public double Expiry { get; init; } = 24 * 3600;

    public bool RecordsTimes { get; init; }

    /// <summary>The same <c>dotnet test</c> may go on to other projects or target frameworks.</summary>
    public bool IsOneOfSeveral { get; init; }

    /// <returns>Null without ParallelQueue.</returns>
    public static QueueOptions? Read(OptionReader options, Func<CiSystem?> findCi)
    {
        if (options.Text(Property) is not { } url)
        {
            return null;
        }

        if (
            !url.StartsWith("redis://", StringComparison.OrdinalIgnoreCase)
            && !url.StartsWith("rediss://", StringComparison.OrdinalIgnoreCase)
        )
        {
            throw new UserErrorException(
                UserErrorException.BadValue,
                $"{Property} is '{SecretUrl.Redact(url)}'. It accepts a redis:// or rediss:// URL."
            );
        }

        var clash =
            options.Text("ParallelShard") is not null ? "ParallelShard, which gives this node a fixed share"
            : options.Is("ParallelLastFailed", "Only")
                ? "ParallelLastFailed=Only, since each node has other failures. Run the same ParallelRunId again instead"
            : null;
        if (clash is not null)
        {
            throw new UserErrorException(
                UserErrorException.CannotApply,
                $"{Property} cannot be combined with {clash}."
            );
        }

        var ci = findCi();
        var lease = AtLeast(options, "ParallelLeaseTimeout", 1) ?? 60;
        return new()
        {
            Url = url,
            RunId = Id(options, "ParallelRunId")
                ?? ci?.RunId
                ?? throw new UserErrorException(
                    UserErrorException.BadValue,
                    $"ParallelRunId is not set, and no CI system names the build. With {Property} it accepts text that all nodes of one build share, and no other build."
                ),
            NodeId = Id(options, "ParallelNodeId") ?? ci?.NodeId ?? Environment.MachineName,
            Attempt = ci?.CountedAttempt,
            LeaseTimeout = lease,
            Outage = options.Seconds("ParallelQueueOutage") ?? UsualOutage,
            Expiry = Math.Max(AtLeast(options, "ParallelQueueExpiry", 60) ?? (24 * 3600), 2 * lease),
            RecordsTimes = options.Flag("ParallelQueueRecordTimes"),
            IsOneOfSeveral =
                options.Flag(MayBeSolution)
                || options.Text("SolutionPath") is not (null or "*Undefined*")
                || options.Text("TargetFrameworks")?.Trim(';').Contains(';') == true,
        };
    }

    public static bool IsId(string text) => text.Length is > 0 and <= MaxIdLength && !text.Any(char.IsControl);

    private static string? Id(OptionReader options, string name) =>
        options.Text(name) is not { } text ? null
        : IsId(text) ? text
        : throw options.Bad(name, $"one line of at most {MaxIdLength} characters");

    private static double? AtLeast(OptionReader options, string name, int least)
    {
        var accepted = $"a duration of at least {least}s, such as 90, 90s or 2m";
        return options.Seconds(name, accepted) is var seconds && seconds < least
            ? throw options.Bad(name, accepted)
            : seconds;
    }
}
