// Package datum defines SQL's types and values: how they are held singly and in column vectors,
// read from and written as text, compared and hashed.
//
// A Value does not know its type. Many types share a Kind, and the methods of Type give a value its meaning.
package datum
