package paths

import (
	"github.com/qopt/qopt/planner/internal/cost"
	"github.com/qopt/qopt/querytree"
)

// hashJoins offers the hash joins. They keep no order, so only the cheapest and the quickest inputs matter.
func (x *pairing) hashJoins() {
	if len(x.hashKeys) == 0 {
		return
	}
	outer, inner, independent := x.cheapestInputs()
	if !independent {
		return
	}
	quickest := x.outer.quickest
	if x.removal != neitherSide {
		x.hashJoin(outer, inner)
		if x.removal == innerSide && quickest != nil && quickest != outer {
			x.hashJoin(quickest, inner)
		}
		return
	}
	if quickest != nil {
		x.hashJoin(quickest, inner)
	}
	if x.suppliers.IsEmpty() {
		if outer != quickest {
			x.hashJoin(outer, inner)
		}
		return
	}
	for _, probing := range x.outer.probes {
		if probing.reads(x.inner) {
			continue
		}
		for _, hashed := range x.inner.probes {
			if !hashed.reads(x.outer) && (probing != quickest || hashed != inner) {
				x.hashJoin(probing, hashed)
			}
		}
	}
}

func (x *pairing) hashJoin(outer, inner *Path) {
	required, wanted := x.requiredBy(outer, inner)
	if !wanted || required.IsEmpty() && outer.Total+inner.Total > x.ceiling(nil) {
		return
	}
	join := cost.HashJoin{Outer: outer.input(), Inner: inner.input(), Table: x.inner.hashTable(inner), KeyCount: len(x.hashKeys)}
	floor := x.settings.HashJoinFloor(&join, nil)
	p := x.start(&candidate{step: hashJoinStep, outer: outer, inner: inner, required: required}, floor)
	if p == nil {
		return
	}
	if p.parts != nil {
		floor = x.settings.HashJoinFloor(&join, p.parts)
	}
	buckets := join.Table.Buckets * join.Table.Batches
	join.BucketShare = 1 / buckets
	if inner.step != distinctStep {
		join.BucketShare, join.TopFrequency = x.bucketShare(buckets)
	}
	filter, _ := x.testing(outer, inner, required)
	join.Matches, join.Keys = x.matches(x.hashKeys, outer, inner)
	join.Filter, join.FirstMatch, join.Anti = filter.Minus(join.Keys), x.firstMatch, x.shape.kind == querytree.AntiJoin
	p.Cost = x.settings.HashJoin(&join, floor, p.parts).Plus(x.methods.penalty(HashJoin, p.parts))
	p.join.batched = join.Table.Batches > 1
	x.rel.offer(p)
}

// bucketShare returns the distribution of the key that spreads the inner rows best.
func (x *pairing) bucketShare(buckets float64) (share, topFrequency float64) {
	share, topFrequency = 1, 1
	for _, key := range x.hashKeys {
		side := x.keyBuckets(key.innerSide(), buckets)
		share, topFrequency = min(share, side.bucketShare), min(topFrequency, side.topFrequency)
	}
	return share, topFrequency
}

// keyBuckets fills in a key's distribution. It is estimated once, for the first table that the key is tried in.
func (l *Level) keyBuckets(key *side, buckets float64) *side {
	if !key.bucketKnown {
		key.bucketShare, key.topFrequency = l.estimator.HashBucket(key.expr, buckets)
		key.bucketKnown = true
	}
	return key
}
