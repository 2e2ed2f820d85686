namespace ParallelTestSdk.Benchmarks.Mutations;

/// <param name="Weight">How many of each twelve mutations are of this kind.</param>
/// <param name="Find">Lists every possible mutation of the kind, always in the same order.</param>
internal sealed record MutationKind(string Name, int Weight, Func<Mutant, IEnumerable<Mutation>> Find)
{
    public static readonly MutationKind[] All =
    [
        new("body", Weight: 4, BodyMutations.Find),
        new("constant", Weight: 2, ConstantMutations.Find),
        new("override", Weight: 2, OverrideMutations.Find),
        new("type", Weight: 1, NewTypeMutations.Find),
        new("attribute", Weight: 2, AttributeMutations.Find),
        new("data", Weight: 1, DataMutations.Find),
    ];
}
