namespace ParallelTestSdk.Tool.Diagnose;

/// <summary>How often something happened, such as a test's failure: in <c>Hits</c> of <c>Runs</c> runs.</summary>
internal readonly record struct Rate(int Hits, int Runs)
{
    /// <summary>A reproduction may miss the failure one time in twenty.</summary>
    private const double MaxChanceOfNoHit = 0.05;

    public bool Always => Runs > 0 && Hits == Runs;

    public bool Never => Hits == 0;

    public double Fraction => (double)Hits / Runs;

    /// <summary>How many runs it takes to see at least one hit, 19 times in 20.</summary>
    public int RunsToReproduce(int maxRuns)
    {
        if (Always)
        {
            return 1;
        }

        if (Never)
        {
            return maxRuns;
        }

        var needed = Math.Log(MaxChanceOfNoHit) / Math.Log(1 - Fraction);
        return Math.Clamp((int)Math.Ceiling(needed), 1, maxRuns);
    }

    /// <summary>
    /// Fisher's exact test: the probability that chance alone put all hits among these runs, and none among the
    /// control runs.
    /// </summary>
    public double PValueAgainst(int controlRuns)
    {
        var probability = 1.0;
        for (var hit = 0; hit < Hits; hit++)
        {
            probability *= (double)(Runs - hit) / (Runs + controlRuns - hit);
        }

        return probability;
    }
}
