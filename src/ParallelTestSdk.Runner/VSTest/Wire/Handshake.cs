namespace ParallelTestSdk.Runner.VSTest.Wire;

/// <summary>Agrees on a protocol version with a host.</summary>
internal static class Handshake
{
    /// <summary>
    /// The highest version of the Test SDK 16.7 and 16.8, which by mistake write results in it as in version 1. We
    /// cannot read those, nor pass them on among the others.
    /// </summary>
    private const int VersionWithOldResults = 3;

    private const int FirstVersionWithOurResults = 2;

    /// <returns>False if the host went away or refused.</returns>
    public static bool TryAgree(Connection host)
    {
        var version = Offer(host, Connection.HighestVersion);
        if (version == VersionWithOldResults)
        {
            version = Offer(host, FirstVersionWithOurResults);
        }

        if (version is null)
        {
            return false;
        }

        host.Version = version.Value;
        return true;
    }

    /// <returns>The version that the host chose, or null.</returns>
    private static int? Offer(Connection host, int highestVersion)
    {
        host.Send(Message.VersionCheck, json => json.WriteNumberValue(highestVersion));
        var answer = host.Receive();

        // Under --diag a host names its log after each answer, so a second answer comes after that message.
        while (answer is { Type: Message.Log })
        {
            answer = host.Receive();
        }

        return answer is { Type: Message.VersionCheck } ? answer.ReadPayload().GetInt32() : null;
    }
}
