using System.Collections;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Impact;

/// <summary>A class, or the part of a split class, that passed in a host.</summary>
/// <param name="Digest">Of all the class's tests that the run had selected, in whichever host.</param>
/// <param name="Tests">How many of them were in this host.</param>
internal sealed record PassedClass(string Name, ulong Digest, int Tests, double Seconds)
{
    /// <summary>It goes by names, since the platforms' ids may depend on the checkout's path.</summary>
    public static ulong DigestOf(TestClass testClass)
    {
        var names = testClass.Tests.Select(test => $"{test.Method}\0{test.Name}").Order(StringComparer.Ordinal);
        return StableHash.Of(string.Join('\0', names));
    }
}

/// <summary>Tells runs apart, and orders them without a clock.</summary>
/// <param name="Generation">One more than the highest in the store that the run read.</param>
/// <param name="ShardOf">For a shard, the <see cref="PartTable.Digest"/> of its build. Otherwise 0.</param>
internal readonly record struct RunStamp(int Generation, long Id, ulong ShardOf = 0);

/// <summary>What a host in which everything passed has run.</summary>
/// <param name="Dependencies">A bit for each part in the table of its <see cref="ReceiptSet"/>.</param>
internal sealed record Receipt(RunStamp Run, IReadOnlyList<PassedClass> Classes, BitArray Dependencies);

/// <summary>A class that earned no receipt, or whose receipt was stale. Its older receipts no longer hold.</summary>
/// <param name="IsCause">It is the likely cause, so it should not share a host with classes that may earn one.</param>
internal sealed record Refusal(int Generation, string Class, string Why, bool IsCause);

/// <summary>The content of one file of the store.</summary>
internal sealed record ReceiptSet(SuiteInputs Inputs, PartTable Parts, List<Receipt> Receipts, List<Refusal> Refusals);
